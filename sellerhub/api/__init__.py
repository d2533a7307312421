"""API tokens, and the JSON API that other apps add their exports and writes to."""
