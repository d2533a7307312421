"""What surrounds every page: the navigation, its counts, and the health banner."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse

from sellerhub.accounts.models import Account
from sellerhub.console import health
from sellerhub.console.registry import NAVIGATION, NavItem
from sellerhub.staff.roles import Role


@dataclass(frozen=True)
class Link:
    item: NavItem
    url: str
    count: int
    is_current: bool


class Frame:
    """Lazy, so that a fragment or an admin page pays for none of it."""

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


@dataclass(frozen=True)
class May:
    """What the person's role allows, so that a page offers only the controls that they can use."""

    request: HttpRequest

    @property
    def scan(self) -> bool:
        return self.operate or self._role == Role.WAREHOUSE

    @property
    def operate(self) -> bool:
        return self._role in (Role.OPERATOR, Role.ADMINISTRATOR)

    @property
    def _role(self) -> str:
        return getattr(self.request.user, "standing", "")


def page_frame(request: HttpRequest) -> dict[str, Any]:
    return {"frame": Frame(request.path), "may": May(request), "is_demo": settings.DEMO}
