"""Whether each subscription is still at Amazon, and still points here."""

from collections.abc import Iterator

from notifications import catalogue
from notifications.models import Subscription
from notifications.routing import directives
from sellerhub.accounts.models import Account
from sellerhub.console.registry import Finding

State = Subscription.State


def finding(row: Subscription) -> Finding:
    """From our copy, which `comparing.compare` brings up to date."""
    name = f"The subscription to {row.type} for {row.account}"
    edit = "Edit it on Connections, which recreates it."
    queue = row.destination.queue if row.destination else None
    if replacement := catalogue.kind_of(row.type).replaced_by:
        text = f"{name} is of a type that Amazon has removed."
        return Finding("problem", text, f"Press Move to {replacement} on Connections.")
    if row.state == State.WANTED:
        text = f"{name} is being changed, and may be missing at Amazon until that is done."
        return Finding("problem", text, "SellerHub keeps trying; `sync subscriptions` tries now.")
    if row.state == State.LOST:
        return Finding("problem", f"{name} is no longer at Amazon.", edit)
    if not queue or not queue.active:
        text = (
            f"{name} goes to {row.destination or 'a destination'}, which SellerHub does not read."
        )
        return Finding("problem" if row.is_vital else "warning", text, edit)
    if risk := directives.risk_to_cancels(row.type, row.directive):
        is_certain = directives.withholds_cancels(row.type, row.directive)
        return Finding("problem" if is_certain else "warning", f"{name} has a filter. {risk}", edit)
    return Finding("ok", f"{name} is at Amazon, and points here.")


def findings(account: Account) -> Iterator[Finding]:
    rows = list(Subscription.objects.current().filter(account=account).for_display())
    yield from map(finding, rows)
    if account.kind == Account.Kind.SELLER and not any(row.is_vital for row in rows):
        yield Finding(
            "warning",
            f"{account} has no subscription to ORDER_CHANGE, so cancel requests take minutes.",
            "Subscribe on Connections, or run subscribe.",
        )
