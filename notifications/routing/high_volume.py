"""Keeps high-volume types in a second queue, so that no cancel request waits behind them."""

from collections import defaultdict
from collections.abc import Sequence

from notifications import catalogue
from notifications.catalogue.kinds import Kind
from notifications.models import Destination, Queue, Subscription
from notifications.queues import sqs
from notifications.routing import destinations, policies, queues, subscription_changes
from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.spapi.regions import AWS_REGIONS
from sellerhub.staff.models import User

TYPES = [kind.name for kind in catalogue.KINDS.values() if kind.high_volume]


def main_queue(account: Account) -> Queue | None:
    """The queue of the account's cancel requests, or else the first, in its region if possible."""
    in_use = Queue.objects.filter(active=True).order_by("pk")
    urgent = Subscription.objects.bringing_order_changes().filter(account=account)
    return (
        in_use.filter(pk__in=urgent.values("destination__queue")).first()
        or in_use.filter(region=AWS_REGIONS[account.region]).first()
        or in_use.first()
    )


def existing_beside(queue: Queue) -> Queue | None:
    """The second queue, if SellerHub reads it already."""
    wanted = (policies.high_volume_name(str(queue)), queue.aws_region)
    in_use = Queue.objects.filter(active=True)
    return next((one for one in in_use if (str(one), one.aws_region) == wanted), None)


def ensure_beside(queue: Queue) -> Queue:
    """Create or adopt the second queue, in the region and with the keys of the first."""
    name = policies.high_volume_name(str(queue))
    try:
        return queues.ensure(name, region=queue.aws_region, keys=sqs.keys_of(queue))
    except Problem as problem:
        raise Problem(
            f"{problem} The page of the queue {queue} has a note for IT, whose policy allows "
            "both queues."
        ) from None


def by_queue(account: Account, kinds: Sequence[Kind], queue: Queue) -> dict[Queue, list[Kind]]:
    """Share types between the queue and the second one, which is created if it is needed.

    A high-volume type that is subscribed already stays in its queue.
    """
    rows = Subscription.objects.active().filter(account=account, type__in=TYPES).for_display()
    homes = {row.type: row.destination.queue for row in rows if row.destination}
    if new := [kind.name for kind in kinds if kind.high_volume and not homes.get(kind.name)]:
        homes |= dict.fromkeys(new, ensure_beside(queue))
    shared = defaultdict(list)
    for kind in kinds:
        shared[homes.get(kind.name) or queue].append(kind)
    return shared


def in_the_way(account: Account) -> dict[Queue, list[Subscription]]:
    """Find the account's high-volume subscriptions in queues with any account's cancel requests."""
    urgent = Subscription.objects.bringing_order_changes().values("destination__queue")
    rows = Subscription.objects.active().filter(account=account, type__in=TYPES)
    found = defaultdict(list)
    for row in rows.filter(destination__queue__in=urgent).for_display():
        if row.destination and row.destination.queue:
            found[row.destination.queue].append(row)
    return found


def move(account: Account, *, user: User) -> None:
    """Point the subscriptions that are in the way at the second queue, with the same filters.

    That queue and its destination are ready before any subscription is touched.
    """
    for queue, rows in in_the_way(account).items():
        second = destinations.ensure(account, ensure_beside(queue), Destination.Kind.SQS, user=user)
        for row in rows:
            subscription_changes.edit(
                row, second, version=row.payload_version, directive=row.directive, user=user
            )
