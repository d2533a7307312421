"""Selling accounts, the applications that reach them, and the rate limits that they share."""
