"""Parsing what Kibo sends: signatures, events and records. Nothing here uses the database."""
