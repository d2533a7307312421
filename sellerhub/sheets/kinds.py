"""Declaring a kind of file: the roles that its columns play, and how each is recognised.

    PARCELS = FileKind("parcels", {
        "order": Role("Order", ["Order id", Words("order|reference")], required=True),
        "date": Role("Ship date", ["Ship date", Words("shipped", "date|on")], unless="due"),
    })

`reading.read` takes a file and such a declaration, and gives the table.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from sellerhub.sheets import cells, headings


class Words:
    """Matches any heading that has a word of each pattern, in any order.

    Patterns are regular expressions over `headings.words`: lower case, without accents, and with
    short forms such as "qty" and "no" written out.
    """

    def __init__(self, *patterns: str) -> None:
        self._patterns = [re.compile(rf"\b(?:{pattern})\b") for pattern in patterns]

    def are_in(self, heading: str) -> bool:
        return all(pattern.search(headings.words(heading)) for pattern in self._patterns)


@dataclass(frozen=True)
class Role:
    """What one column means.

    Attributes:
        label: Its name on a page. A person cannot choose the column of a role without one.
        headings: Known headings and `Words`, best first.
        unless: Words that rule out a heading which is not a known one.
        fits: Whether one filled cell looks right. A column in which none does comes last.
        is_wrong: The same check for a whole column, given its heading and its filled cells.
        by_values: `fits` is so strict that it can identify a column under any heading.
        required: A file without this column is refused.
        voids: Given a heading and a filled cell, whether the cell voids its row, or None for a
            status that is not known. Such a role takes every column that matches.
    """

    label: str
    headings: Sequence[str | Words] = ()
    unless: str = ""
    fits: Callable[[str], object] | None = None
    is_wrong: Callable[[str, Sequence[str]], bool] | None = None
    by_values: bool = False
    required: bool = False
    voids: Callable[[str, str], bool | None] | None = None

    @cached_property
    def known(self) -> dict[str, int]:
        """Each known heading's key, with its place in `headings`."""
        ranked = reversed(list(enumerate(self.headings)))
        return {headings.key(one): rank for rank, one in ranked if isinstance(one, str)}

    @cached_property
    def worded(self) -> list[tuple[int, Words]]:
        return [(rank, one) for rank, one in enumerate(self.headings) if isinstance(one, Words)]

    def rules_out(self, heading: str) -> bool:
        return bool(self.unless and re.search(rf"\b(?:{self.unless})\b", headings.words(heading)))


@dataclass(frozen=True)
class FileKind:
    name: str  # a person's choices are remembered under it
    roles: Mapping[str, Role]  # of two roles that want one column, the earlier gets it
    most_rows: int = cells.MOST_ROWS
    header_within: int = cells.HEADER_WITHIN  # more, if another table may stand above it

    @cached_property
    def known(self) -> frozenset[str]:
        """The keys of all its known headings."""
        return frozenset(key for role in self.roles.values() for key in role.known)

    @property
    def required(self) -> list[str]:
        return [name for name, role in self.roles.items() if role.required]

    @property
    def labels(self) -> dict[str, str]:
        """The roles that a person may choose a column for."""
        return {name: role.label for name, role in self.roles.items() if role.label}


@dataclass(frozen=True)
class Choices:
    """What a person has said about a file. Whatever is left out is worked out."""

    columns: Mapping[str, str] = field(default_factory=dict)  # a role's heading, or "" for none
    sheet: str = ""
    encoding: str = ""
    usual_encoding: str = ""  # chosen for an earlier file; a file in Unicode overrules it


def has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def has_letter(text: str) -> bool:
    return any(map(str.isalpha, text))
