"""Keeping orders up to date from notifications and from Amazon's Orders API."""
