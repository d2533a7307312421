"""Parses a time given on the command line."""

from datetime import datetime

from sellerhub.errors import Problem
from sellerhub.lenient_json import parse_time

EXAMPLE = "2027-01-31T08:00:00Z"


def read(text: str) -> datetime:
    """Parse an ISO 8601 time. Without a zone it is UTC, like every exported time."""
    if moment := parse_time(text.strip()):
        return moment
    raise Problem(f"{text!r} is not a time: write it like {EXAMPLE}.")
