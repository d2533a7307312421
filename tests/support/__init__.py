"""Factories and drivers that the tests share."""
