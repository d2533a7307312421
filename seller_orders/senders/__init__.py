"""Cancels and shipments in the outbox: the re-read before, the request, and the read-back after."""
