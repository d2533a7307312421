"""Deciding by product across every open PO, and acknowledging many POs together."""
