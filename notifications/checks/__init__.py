"""The way in's part of the check-up, and its daily watch."""
