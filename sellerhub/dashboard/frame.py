"""What surrounds every page: the navigation, its counts, and the health banner."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse

from sellerhub.accounts.models import AMAZON_KINDS, Account
from sellerhub.dashboard import health
from sellerhub.dashboard.registry import NAVIGATION, NavItem


@dataclass(frozen=True)
class Link:
    item: NavItem
    url: str
    count: int
    is_current: bool

    @property
    def heading(self) -> str:
        """The heading of the navigation's group that it is in, or "" if that has none."""
        kind = self.item.account_kind
        return kind.capitalize() if kind in AMAZON_KINDS else ""

    @property
    def count_text(self) -> str:
        return f"{self.count:,}" if self.count else ""


class Frame:
    """The context for the navigation and the banner.

    It is lazy, so that pages and fragments that show neither make no queries for them.
    """

    def __init__(self, path: str) -> None:
        self.path = path

    @cached_property
    def links(self) -> list[Link]:
        kinds = set(Account.objects.values_list("kind", flat=True))
        links = []
        for item in sorted(NAVIGATION, key=lambda item: item.order):
            if item.account_kind in {"", *kinds} and item.applies(kinds):
                url = reverse(item.url_name)
                is_current = self.path == url if url == "/" else self.path.startswith(url)
                links.append(Link(item, url, item.count() if item.count else 0, is_current))
        return links

    @property
    def urgent_count(self) -> int:
        return sum(link.count for link in self.links if link.item.urgent)

    @cached_property
    def health(self) -> health.Health:
        return health.assess()


def page_frame(request: HttpRequest) -> dict[str, Any]:
    return {"frame": Frame(request.path), "is_demo": settings.DEMO}
