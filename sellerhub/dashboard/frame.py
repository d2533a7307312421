"""What surrounds every page: the switcher, the navigation, its counts, and the banners."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse

from sellerhub import scope
from sellerhub.accounts.models import Account
from sellerhub.dashboard import health, today
from sellerhub.dashboard.registry import HELP, NAVIGATION, SETTINGS, Group, NavItem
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
        group = self.item.group
        return "" if group in (Group.OVERVIEW, Group.OTHER) else str(group.value)

    @property
    def count_text(self) -> str:
        return f"{self.count:,}" if self.count else ""


def items_for(accounts: list[Account], role: str) -> list[NavItem]:
    """The navigation for someone in this role who is shown these accounts."""
    kinds = {account.kind for account in accounts}
    items = (
        one
        for one in NAVIGATION
        if one.account_kind in {"", *kinds} and role not in one.hidden_from and one.applies(kinds)
    )
    return sorted(items, key=lambda item: (list(Group).index(item.group), item.order))


def role_of(request: HttpRequest) -> str:
    return getattr(request.user, "role_in_force", "")


class Frame:
    """The context for the navigation and the banner.

    It is lazy, so that pages and fragments that show neither make no queries for them.
    """

    def __init__(self, request: HttpRequest) -> None:
        self.request = request

    @cached_property
    def accounts(self) -> list[Account]:
        return list(Account.objects.only("name", "kind"))

    @cached_property
    def chosen(self) -> Account | None:
        """The account that the switcher is set to."""
        pk = scope.chosen()
        return next((one for one in self.accounts if one.pk == pk), None) if pk else None

    @cached_property
    def items(self) -> list[NavItem]:
        return items_for([self.chosen] if self.chosen else self.accounts, role_of(self.request))

    @cached_property
    def _parent(self) -> str:
        """The URL name of the nearest NavItem or Setting that this page is at or under, or ""."""
        path = self.request.path
        names = [one.url_name for one in SETTINGS] + [one.url_name for one in NAVIGATION]
        urls = {reverse(name): name for name in names}
        above = [url for url in urls if path == url or (url != "/" and path.startswith(url))]
        return urls[max(above, key=len)] if above else ""

    @cached_property
    def links(self) -> list[Link]:
        is_setting = any(one.url_name == self._parent for one in SETTINGS)
        current = "settings" if is_setting else self._parent
        with scope.narrowed():
            counts = [item.count() if item.count else 0 for item in self.items]
        return [
            Link(item, reverse(item.url_name), total, item.url_name == current)
            for item, total in zip(self.items, counts, strict=True)
        ]

    @property
    def help_url(self) -> str:
        """The manual's page for this screen, or else its contents."""
        match = self.request.resolver_match
        page = HELP.get((match and match.url_name) or "") or HELP.get(self._parent, "")
        return reverse("help") + page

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
            for item in (items_for(self.accounts, role_of(self.request)) if self.chosen else [])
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
    return {"frame": Frame(request), "is_demo": settings.DEMO}
