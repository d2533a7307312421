"""Reading POs and their status from Amazon, or from a file, and storing them."""
