"""What the stored notifications say about one SKU or ASIN. It is worked out when it is shown."""
