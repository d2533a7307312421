"""Recalling a queued cancel feed with cancelFeed, because an order in it has since shipped.

If Amazon processed the feed, it would refund that order. A feed can be recalled only until Amazon
starts processing it.
"""

from contextlib import suppress

from django.db.models import Exists, OuterRef, Q, QuerySet

from seller_orders.cancels.cancelling import HAS_SHIPPED
from seller_orders.models import Feed, Order, outgoing
from sellerhub.jobs.leases import Run
from sellerhub.outbox import readback
from sellerhub.outbox.senders import Verdict
from sellerhub.outbox.states import UNCONFIRMED, State
from sellerhub.spapi import errors, feeds


def _shipped() -> QuerySet[Order]:
    return Order.objects.filter(Q(status__in=HAS_SHIPPED) | Q(items__shipped__gt=0))


def has_shipped(order: Order) -> bool:
    """Whether any unit of the order has shipped."""
    return _shipped().filter(pk=order.pk).exists()


def _has_shipped_order(feed: Feed) -> bool:
    in_feed = feed.submissions.values("subject_key")
    return _shipped().filter(account=feed.account_id, order_id__in=in_feed).exists()


def check_at_risk_feeds_now() -> None:
    """Check at once every queued feed that contains a shipped order.

    A feed is checked less often the longer it waits, so its next regular check could be too late.
    """
    shipped = _shipped().filter(account=OuterRef("account"), order_id=OuterRef("subject_key"))
    waiting = Feed.objects.filter(status__in=["", "IN_QUEUE"])
    urgent = outgoing.cancels().filter(Exists(shipped), state__in=UNCONFIRMED, feeds__in=waiting)
    readback.schedule_now(outgoing.cancels().filter(feeds__in=urgent.values("feeds")))


def recall_if_shipped(run: Run, feed: Feed) -> bool:
    """Recall the feed if one of its orders has shipped. Return whether Amazon was asked."""
    if feed.status != "IN_QUEUE" or feed.is_id_uncertain or not _has_shipped_order(feed):
        return False
    with suppress(errors.InvalidInput):  # Amazon has started on it meanwhile
        run.client.call(feeds.CANCEL_FEED, feed.feed_id)
    return True


def was_recalled(feed: Feed) -> bool:
    """Whether SellerHub recalled the feed. Derived, because cancelFeed's reply can be lost."""
    return feed.never_started and _has_shipped_order(feed)


def verdict(feed: Feed, order: Order) -> Verdict | None:
    """Judge a cancel whose feed was recalled, or return None if it was not.

    The cancel of a shipped order is withdrawn. The others return to pending and are sent again.
    """
    if not was_recalled(feed):
        return None
    if not has_shipped(order):
        return Verdict(State.PENDING, "SellerHub took its feed back before Amazon started on it.")
    return Verdict(
        State.WITHDRAWN,
        "The order shipped while the cancel waited at Amazon. SellerHub took the feed back in "
        "time, so the order was not refunded.",
    )
