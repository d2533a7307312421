"""Follows nextToken to the end of a listing, even if Amazon keeps repeating pages."""

from collections.abc import Callable, Iterator

from sellerhub.lenient_json import Node
from sellerhub.spapi.errors import BadReply
from sellerhub.text import digest

PAGE_SIZE = 100
MOST_REPEATS = 5
MOST_EMPTY_PAGES = 200

Page = tuple[list[Node], str]  # its members, and the next token


def pages(fetch: Callable[[str], Page], *, page_size: int = PAGE_SIZE) -> Iterator[list[Node]]:
    """Yield each distinct page once. Returning normally means that the listing was complete."""
    seen_pages: set[str] = set()
    seen_tokens: set[str] = set()
    token, repeats, empty, last_size = "", 0, 0, 0
    while True:
        members, token = fetch(token)
        fingerprint = digest(repr([member.value for member in members]))
        if members and fingerprint not in seen_pages:
            seen_pages.add(fingerprint)
            repeats, empty, last_size = 0, 0, len(members)
            yield members
        elif members or token in seen_tokens:
            repeats += 1
        else:
            empty += 1
        if not token:
            return
        seen_tokens.add(token)
        # Amazon sometimes repeats the last page forever. That counts as the end only if the page
        # was not full, since a full page may have more after it.
        if repeats >= MOST_REPEATS and last_size < page_size:
            return
        if repeats >= MOST_REPEATS or empty >= MOST_EMPTY_PAGES:
            raise BadReply("its pages go on without bringing anything new")
