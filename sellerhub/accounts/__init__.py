"""Selling accounts, their Amazon apps and credentials, and the rate limits shared by processes."""
