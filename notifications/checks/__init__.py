"""Checks that notifications can still arrive, for the check-up and for a daily job."""
