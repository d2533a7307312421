"""Alerts beyond cancels: the rules, and following them."""
