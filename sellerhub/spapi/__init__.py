"""Amazon's Selling Partner API on `requests`, a module per API. No Django."""
