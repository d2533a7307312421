"""A page for the `pages` benchmark to time, as a history module returns it.

A history is a module with `fill(size) -> list[Page]`, which adds that many rows to the database
and returns the same pages, in the same order, at any size.
"""

from typing import NamedTuple


class Page(NamedTuple):
    label: str
    url: str
    target_ms: int = 150
