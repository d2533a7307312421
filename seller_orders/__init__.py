"""A seller's orders, and buyers' requests to cancel them."""
