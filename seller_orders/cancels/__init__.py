"""Cancelling orders at Amazon, by a person or automatically."""
