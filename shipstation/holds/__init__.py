"""Placing, watching and releasing holds."""
