"""Storing notifications, matching them to accounts, and applying them."""
