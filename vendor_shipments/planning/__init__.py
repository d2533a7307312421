"""Proposing shipments from accepted POs, and changing them before they leave."""
