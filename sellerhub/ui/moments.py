"""A time that someone gives on the command line."""

from datetime import datetime

from sellerhub.errors import Problem
from sellerhub.lenient_json import parse_time

EXAMPLE = "2027-01-31T08:00:00Z"


def read(text: str) -> datetime:
    """ISO 8601. Without a zone it is UTC, like every time that is exported."""
    if moment := parse_time(text.strip()):
        return moment
    raise Problem(f"{text!r} is not a time: write it like {EXAMPLE}.")
