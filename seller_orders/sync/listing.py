"""The progress of one searchOrders listing, which the catch-up saves in its cursor.

A run may fetch only one page, so even the count of repeated pages has to be saved.
"""

from dataclasses import dataclass, fields, replace
from datetime import datetime
from typing import Any, Self

from sellerhub.spapi import paging
from sellerhub.spapi.errors import BadReply
from sellerhub.spapi.orders import SearchPage
from sellerhub.text import digest

_TIMES = ("began", "after", "reaches")


class Endless(BadReply):
    """Amazon keeps returning the same or empty pages, so some orders may not have been listed."""


@dataclass(frozen=True, kw_only=True)
class Listing:
    """A listing's position. The field names are keys of the stored cursor: do not rename them."""

    began: datetime
    after: datetime  # it lists the changes from this time on,
    reaches: datetime  # and up to this one
    token: str = ""  # for the next page; "" before the first and after the last
    token_was_refused: bool = False
    fingerprints: str = ""  # of the pages so far, with spaces between them
    last_size: int = 0  # of the last page that was new
    repeats: int = 0
    empty_pages: int = 0

    @classmethod
    def from_cursor(cls, cursor: dict[str, Any]) -> Self:
        saved = {field.name: cursor[field.name] for field in fields(cls) if field.name in cursor}
        return cls(**saved | {name: datetime.fromisoformat(saved[name]) for name in _TIMES})

    def to_cursor(self) -> dict[str, Any]:
        return vars(self) | {name: getattr(self, name).isoformat() for name in _TIMES}

    def after_page(self, page: SearchPage) -> Self:
        """Return the listing as it stands once this page is stored. Raises Endless."""
        reaches = min(self.reaches, page.updated_before or self.reaches)
        moved = replace(
            self._count_page(page), token=page.next_token, token_was_refused=False, reaches=reaches
        )
        is_repeating = moved.repeats >= paging.MOST_REPEATS
        # Amazon is known to repeat a last page for ever. After a full page, more may be hidden.
        if not moved.token or (is_repeating and moved.last_size < paging.PAGE_SIZE):
            return replace(moved, token="", fingerprints="")
        if is_repeating or moved.empty_pages >= paging.MOST_EMPTY_PAGES:
            raise Endless("its pages go on without bringing anything new")
        return moved

    def _count_page(self, page: SearchPage) -> Self:
        """Return a copy that counts this page as new, repeated or empty."""
        fingerprint = digest(repr([order.value for order in page.orders]))[:16]
        if page.orders and fingerprint not in self.fingerprints:
            seen = f"{self.fingerprints} {fingerprint}"
            size = len(page.orders)
            return replace(self, fingerprints=seen, last_size=size, repeats=0, empty_pages=0)
        if page.orders or page.next_token == self.token:
            return replace(self, repeats=self.repeats + 1)
        return replace(self, empty_pages=self.empty_pages + 1)
