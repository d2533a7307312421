"""Products, their counts, and what is promised of them."""
