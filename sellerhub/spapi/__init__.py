"""A client for Amazon's Selling Partner API, with one module per API. It does not use Django."""
