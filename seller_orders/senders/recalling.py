"""Taking a feed back from Amazon's queue, because an order in it has shipped since it was sent.

Left there, it would refund that order. Amazon gives it back only until it starts on it.
"""

from django.db.models import Exists, OuterRef, Q, QuerySet

from seller_orders.cancelling import HAS_SHIPPED
from seller_orders.models import Feed, Order, sends
from sellerhub.jobs.leases import Run
from sellerhub.outbox import readback
from sellerhub.spapi import cancel_feed, errors, feeds


def _shipped() -> QuerySet[Order]:
    return Order.objects.filter(Q(status__in=HAS_SHIPPED) | Q(items__shipped__gt=0))


def hasten() -> None:
    """Checks grow rarer as a feed waits, and this cannot wait for the next."""
    shipped = _shipped().filter(account=OuterRef("account"), order_id=OuterRef("subject_key"))
    readback.hasten(sends.cancels().filter(Exists(shipped), feeds__status__in=["", "IN_QUEUE"]))


def recall_if_shipped(run: Run, feed: Feed) -> None:
    """Changes the row without saving it."""
    if feed.status != "IN_QUEUE" or feed.is_a_guess:
        return
    in_feed = feed.submissions.values("subject_key")
    if not (order := _shipped().filter(account=run.account, order_id__in=in_feed).first()):
        return
    try:
        run.client.call(feeds.CANCEL_FEED, feed.feed_id)
    except errors.InvalidInput:
        return  # Amazon has started on it meanwhile
    text = (
        f"SellerHub took the feed back, because order {order} shipped while it waited and would "
        "have been refunded. None of its orders was cancelled."
    )
    feed.status = "CANCELLED"
    feed.failures = [{"message_id": cancel_feed.WHOLE_FEED, "order_id": "", "text": text}]
