"""The client for ShipStation's V1 API, and its rate limit."""
