"""Alerts raised by notifications about the account, listings, prices, feeds and reports."""
