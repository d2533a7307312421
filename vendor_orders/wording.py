"""Showing stored text in the words that pages use.

A submission's summary is stored in the words that the `acknowledge` command prints, and revisions
stored by earlier releases say "eaches".
"""

import re

_SUMMARY = re.compile(r"Answer for (?=[\d,]+ lines?: )")
_EACHES = re.compile(r"(?<=\d) each(es)?\b")


def with_units(text: str) -> str:
    """Turn "1 each" into "1 unit", and "5 eaches" into "5 units"."""
    return _EACHES.sub(lambda found: " units" if found[1] else " unit", text)


def summary(text: str) -> str:
    """Reword the submission's summary in this text. Any other text is returned as it is."""
    reworded, found = _SUMMARY.subn("Acknowledgement of ", text)
    return with_units(reworded) if found else text
