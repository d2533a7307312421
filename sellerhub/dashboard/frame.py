"""What surrounds every page: the switcher, the navigation, its counts, and the banners."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse

from sellerhub import scope
from sellerhub.accounts.models import AMAZON_KINDS, Account
from sellerhub.dashboard import health, today
from sellerhub.dashboard.registry import NAVIGATION, NavItem
from sellerhub.ui.words import count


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


def items_for(accounts: list[Account]) -> list[NavItem]:
    """The navigation for someone who is shown these accounts."""
    kinds = {account.kind for account in accounts}
    items = (one for one in NAVIGATION if one.account_kind in {"", *kinds} and one.applies(kinds))
    return sorted(items, key=lambda item: item.order)


class Frame:
    """The context for the navigation and the banner.

    It is lazy, so that pages and fragments that show neither make no queries for them.
    """

    def __init__(self, path: str) -> None:
        self.path = path

    @cached_property
    def accounts(self) -> list[Account]:
        return list(Account.objects.only("name", "kind"))

    @cached_property
    def chosen(self) -> Account | None:
        """The account that the switcher is set to."""
        pk = scope.chosen()
        return next((one for one in self.accounts if one.pk == pk), None) if pk else None

    @cached_property
    def links(self) -> list[Link]:
        links = []
        for item in items_for([self.chosen] if self.chosen else self.accounts):
            url = reverse(item.url_name)
            is_current = self.path == url if url == "/" else self.path.startswith(url)
            with scope.narrowed():
                links.append(Link(item, url, item.count() if item.count else 0, is_current))
        return links

    @property
    def section(self) -> str:
        """The URL name of the part of the navigation that this page is in, or ""."""
        return next((link.item.url_name for link in self.links if link.is_current), "")

    @cached_property
    def _urgent_counts_elsewhere(self) -> dict[str, int]:
        """By the navigation's label, what the switcher has taken off its urgent counts."""
        shown = {link.item: link.count for link in self.links}
        return {
            item.label: hidden
            for item in (items_for(self.accounts) if self.chosen else [])
            if item.urgent and item.count and (hidden := item.count() - shown.get(item, 0)) > 0
        }

    @property
    def urgent_count(self) -> int:
        """The number in the tab's title, which covers all the person's accounts."""
        shown = sum(link.count for link in self.links if link.item.urgent)
        return shown + sum(self._urgent_counts_elsewhere.values())

    @cached_property
    def urgent_elsewhere(self) -> str:
        """The urgent work that the switcher hides, in words, or ""."""
        parts = [f"{total:,} in {label}" for label, total in self._urgent_counts_elsewhere.items()]
        if alerts := today.urgent_alerts().exclude(account=self.chosen).count():
            parts.append(count(alerts, "urgent alert"))
        return " and ".join(parts)

    @cached_property
    def health(self) -> health.Health:
        return health.assess()


def page_frame(request: HttpRequest) -> dict[str, Any]:
    return {"frame": Frame(request.path), "is_demo": settings.DEMO}
