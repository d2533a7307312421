"""Kibo's events: receiving them by webhook or by pulling, and applying them from the inbox."""
