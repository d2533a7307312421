"""Connecting an account to ShipStation, and checking that connection."""
