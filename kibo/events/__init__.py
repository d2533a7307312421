"""Kibo's events: the webhook that they arrive at, and storing them in the inbox."""
