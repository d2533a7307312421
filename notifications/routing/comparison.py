"""Updates our copy of an account's destinations and subscriptions to match Amazon's."""

from collections.abc import Callable
from contextlib import suppress

from notifications import catalogue
from notifications.models import Queue, Subscription
from notifications.queues import sqs
from notifications.routing import destinations, subscriptions
from sellerhub import scope
from sellerhub.accounts import clients
from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.spapi import errors
from sellerhub.spapi import notifications as api


def _types_to_list(account: Account, everything: bool) -> list[str]:
    kinds = list(catalogue.orders.KINDS) if account.kind == Account.Kind.SELLER else []
    kinds += catalogue.offered_to(account.kind) if everything else []
    ours = Subscription.objects.current().filter(account=account).values_list("type", flat=True)
    names = dict.fromkeys([*ours, *(kind.name for kind in kinds)])
    return [name for name in names if not catalogue.kind_of(name).scope]


@scope.everything()  # an app's destinations may lead to any account's queue
def compare(
    account: Account, *, everything: bool = False, between_calls: Callable[[], None] = lambda: None
) -> None:
    """Read the account's destinations and subscriptions from Amazon, and update our copy.

    Amazon allows one call a second, so only the order types and the types that we subscribe to are
    listed, unless `everything` is set.
    """
    client = clients.quick_client_for(account)
    for queue in Queue.objects.filter(active=True, arn=""):
        with suppress(Problem):  # the queue's own check says why
            sqs.learn_arn(queue)
    destinations.refresh(account)
    ours = list(Subscription.objects.active().filter(account=account))
    listed = set()
    for name in _types_to_list(account, everything):
        between_calls()
        # A type that the app has no role for, or that Amazon has removed, lists nothing.
        with suppress(errors.AccessDenied, errors.InvalidInput):
            for one in api.list_subscriptions(client, name):
                listed.add(subscriptions.record(account, name, one).pk)
    # A listing can be partial, so only asking by its id shows that one is gone.
    for row in (row for row in ours if row.pk not in listed):
        between_calls()
        if found := subscriptions.read_back(row):
            subscriptions.record(account, row.type, found)
