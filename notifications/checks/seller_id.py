"""Checks that an account's seller id matches the one in Amazon's notifications for it."""

from collections.abc import Iterator

from django.urls import reverse

from notifications import catalogue, envelope
from notifications.models import Notification, Subscription
from sellerhub.accounts.models import Account, partner_key
from sellerhub.dashboard.checkup import FixableFinding
from sellerhub.dashboard.registry import Finding

TYPE = "ORDER_CHANGE"


def _named_by_amazon(account: Account) -> str:
    """The seller id in the latest order change, if the account's own subscription sent that."""
    arrived = Notification.objects.filter(type=TYPE, account=account)
    latest = arrived.order_by("-received_at").first()
    if not latest or latest.body is None:
        return ""
    read, kind = envelope.read(latest.text), catalogue.kind_of(TYPE)
    ours = Subscription.objects.active().filter(account=account)
    is_ours = ours.filter(subscription_id=read.subscription_id).exists()
    return kind.partner_of(kind.content(read.payload)) if is_ours else ""


def findings(account: Account) -> Iterator[Finding]:
    named = _named_by_amazon(account) if account.partner_id else ""
    if named and partner_key(named) != partner_key(account.partner_id):
        yield FixableFinding(
            "problem",
            f"{account} has the seller id {account.partner_id}, but Amazon's notifications for it "
            f"name {named}, so Amazon may refuse its cancellations.",
            "Correct the id under Enter new credentials on the account's page.",
            reverse("credentials", args=[account.pk]),
        )
