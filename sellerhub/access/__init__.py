"""Keeping strangers out: signing in, second factors, lockouts, people and the audit log."""
