"""Shortages, claims and chargebacks: what our records show, and the evidence for a dispute."""
