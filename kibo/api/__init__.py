"""Calls to Kibo's API: reading records, and pulling the events that were not delivered."""
