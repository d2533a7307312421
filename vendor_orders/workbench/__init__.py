"""Deciding by product across every open PO, and sending the answers together."""
