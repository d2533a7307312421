"""Bringing our copy of an account's subscriptions into line with Amazon's."""

from collections.abc import Callable
from contextlib import suppress

from notifications import catalogue, sqs
from notifications.catalogue.kinds import Kind
from notifications.models import Queue, Subscription
from notifications.routing import destinations, subscriptions
from sellerhub.accounts import clients
from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.spapi import errors
from sellerhub.spapi import notifications as api


def _worth_asking(account: Account, everything: bool) -> list[Kind]:
    is_seller = account.kind == Account.Kind.SELLER
    about_orders = [kind for kind in catalogue.orders.KINDS if is_seller]
    others = [kind for kind in catalogue.offered_to(account.kind) if not kind.grantless]
    return list(
        {kind.name: kind for kind in about_orders + (others if everything else [])}.values()
    )


def compare(
    account: Account, *, everything: bool = False, between_calls: Callable[[], None] = lambda: None
) -> None:
    """At one call a second, only `everything` looks for new ones beyond the order types."""
    client = clients.quick_client_for(account)
    for queue in Queue.objects.filter(active=True, arn=""):
        with suppress(Problem):  # the queue's own check says why
            sqs.learn_arn(queue)
    destinations.refresh(account)
    known = set()
    for row in Subscription.objects.active().filter(account=account):
        between_calls()
        if found := api.get_subscription(client, row.type, row.subscription_id):
            subscriptions.record(account, row.type, found)
            known.add(row.type)
        else:
            Subscription.objects.active().filter(pk=row.pk).update(state=Subscription.State.LOST)
    for kind in _worth_asking(account, everything):
        between_calls()
        # A type that the app has no role for, or that Amazon has removed, has no subscription.
        with suppress(errors.AccessDenied, errors.InvalidInput):
            if kind.name not in known and (found := api.find_subscription(client, kind.name)):
                subscriptions.record(account, kind.name, found)
