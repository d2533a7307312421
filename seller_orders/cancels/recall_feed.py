"""Taking a feed back from Amazon's queue, because an order in it has shipped since it was sent.

Left there, it would refund that order. Amazon gives it back only until it starts on it.
"""

from contextlib import suppress

from django.db.models import Exists, OuterRef, Q, QuerySet

from seller_orders.cancels.cancelling import HAS_SHIPPED
from seller_orders.models import Feed, Order, outgoing
from sellerhub.jobs.leases import Run
from sellerhub.outbox import readback
from sellerhub.outbox.senders import Verdict
from sellerhub.outbox.states import UNSETTLED, State
from sellerhub.spapi import errors, feeds


def _shipped() -> QuerySet[Order]:
    return Order.objects.filter(Q(status__in=HAS_SHIPPED) | Q(items__shipped__gt=0))


def has_shipped(order: Order) -> bool:
    return _shipped().filter(pk=order.pk).exists()


def _has_shipped_order(feed: Feed) -> bool:
    in_feed = feed.submissions.values("subject_key")
    return _shipped().filter(account=feed.account_id, order_id__in=in_feed).exists()


def hasten() -> None:
    """Checks grow rarer as a feed waits, and this cannot wait for the next."""
    shipped = _shipped().filter(account=OuterRef("account"), order_id=OuterRef("subject_key"))
    waiting = Feed.objects.filter(status__in=["", "IN_QUEUE"])
    urgent = outgoing.cancels().filter(Exists(shipped), state__in=UNSETTLED, feeds__in=waiting)
    readback.hasten(outgoing.cancels().filter(feeds__in=urgent.values("feeds")))


def recall_if_shipped(run: Run, feed: Feed) -> bool:
    """Returns whether Amazon was asked to give the feed back."""
    if feed.status != "IN_QUEUE" or feed.is_a_guess or not _has_shipped_order(feed):
        return False
    with suppress(errors.InvalidInput):  # Amazon has started on it meanwhile
        run.client.call(feeds.CANCEL_FEED, feed.feed_id)
    return True


def was_recalled(feed: Feed) -> bool:
    """Worked out, not stored, because the reply to `cancelFeed` can be lost."""
    return feed.never_started and _has_shipped_order(feed)


def verdict(feed: Feed, order: Order) -> Verdict | None:
    """Of a feed that was taken back, the orders that have not shipped go again by themselves."""
    if not was_recalled(feed):
        return None
    if not has_shipped(order):
        return Verdict(State.PENDING, "SellerHub took its feed back before Amazon started on it.")
    return Verdict(
        State.WITHDRAWN,
        "The order shipped while the cancel waited at Amazon. SellerHub took the feed back in "
        "time, so the order was not refunded.",
    )
