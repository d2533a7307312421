"""The client for Kibo's API, with its errors and rate limiting."""
