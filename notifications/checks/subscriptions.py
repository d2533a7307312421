"""Checks that each subscription still exists at Amazon, and delivers to a queue that we read."""

from collections.abc import Iterator
from typing import Literal

from django.urls import reverse

from notifications import catalogue
from notifications.models import Subscription
from notifications.routing import directives, high_volume
from sellerhub.accounts.models import Account
from sellerhub.dashboard.checkup import FixableFinding
from sellerhub.dashboard.registry import Finding

State = Subscription.State
EDIT = "Edit it on the account's page, which recreates it."
RESUME = "Press Read it again on the queue's page."
REDIRECT = (
    "Edit it on the account's page to point it here. Or, if that is a queue which nothing else "
    "reads, name it in the guided set-up."
)


def _finding(row: Subscription, *, is_essential: bool) -> Finding:
    name = f"The subscription to {row.type} for {row.account}"
    queue = row.destination.queue if row.destination else None

    def trouble(level: Literal["warning", "problem"], text: str, fix: str = EDIT) -> FixableFinding:
        return FixableFinding(
            level, f"{name} {text}", fix, reverse("account", args=[row.account_id])
        )

    if replacement := catalogue.kind_of(row.type).replaced_by:
        fix = f"Press Move to {replacement} on the account's page."
        return trouble("problem", "is of a type that Amazon has removed.", fix)
    if row.state == State.WANTED:
        text = "is being changed, and may be missing at Amazon until that is done."
        return trouble("problem", text, "SellerHub tries again every few minutes.")
    if row.state == State.LOST:
        return trouble("problem", "is no longer at Amazon.")
    if not queue or not queue.active:
        text = f"goes to {row.destination or 'a destination'}, which SellerHub does not read."
        return trouble(
            "problem" if is_essential else "warning", text, RESUME if queue else REDIRECT
        )
    if risk := directives.risk_to_cancels(row.type, row.directive):
        is_certain = is_essential and directives.withholds_cancels(row.type, row.directive)
        return trouble("problem" if is_certain else "warning", f"has a filter. {risk}")
    return Finding("ok", f"{name} is at Amazon, and points here.")


def with_findings(account: Account) -> list[tuple[Subscription, Finding]]:
    """Pair each subscription with its finding, from our copy. `comparison.compare` updates that."""
    rows = Subscription.objects.current().filter(account=account).for_display()
    # Another system may have a subscription of its own beside one that serves us.
    served = {row.type for row in rows if _finding(row, is_essential=True).level == "ok"}
    return [
        (row, _finding(row, is_essential=row.carries_cancel_requests and row.type not in served))
        for row in rows
    ]


def crowding(account: Account) -> str:
    """Say which of the account's types can hold up cancel requests, or return ""."""
    return " ".join(
        f"Cancel requests can wait behind high-volume notifications for {account} in the queue "
        f"{queue}: {', '.join(catalogue.kind_of(row.type).label for row in rows)}."
        for queue, rows in high_volume.in_the_way(account).items()
    )


def findings(account: Account) -> Iterator[Finding]:
    rows = with_findings(account)
    yield from (finding for _, finding in rows)
    if text := crowding(account):
        fix = "Press Move to a second queue on the account's page."
        yield FixableFinding("warning", text, fix, reverse("account", args=[account.pk]))
    if account.kind == Account.Kind.SELLER and not any(
        row.carries_cancel_requests for row, _ in rows
    ):
        yield FixableFinding(
            "warning",
            f"{account} has no subscription to ORDER_CHANGE, so cancel requests take minutes.",
            "Set up notifications on the account's page to subscribe.",
            reverse("account", args=[account.pk]),
        )
