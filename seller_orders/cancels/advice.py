"""The label and advice shown for a cancel that Amazon has not confirmed."""

from seller_orders.cancels import cancelling, feeds, recall_feed
from seller_orders.models import Feed
from seller_orders.sync import before_sending
from sellerhub.outbox import states
from sellerhub.outbox.models import Submission
from sellerhub.outbox.senders import Explanation
from sellerhub.outbox.states import State

MAY_BE_REFUNDED = (
    "The order has shipped, and a cancel that Amazon processes after a shipment refunds the buyer. "
    "Do not cancel it again. Check in Seller Central whether it was refunded."
)
NOT_REFUNDED = (
    "This cancel changed nothing at Amazon. The order has shipped, so do not cancel it again: "
    "that would refund it."
)
FEED_MAY_STILL_RUN = (
    "Its feed may still run, and a second would only wait behind it. SellerHub keeps checking. If "
    "it is urgent, cancel the order in Seller Central."
)
CAN_BE_CANCELLED_AGAIN = "This cancel changed nothing at Amazon. The order can be cancelled again."


def explain(submission: Submission) -> Explanation | None:
    """Return a label and advice for this cancel, or None if the outbox's usual ones apply.

    The usual advice is to send it again. That is wrong if the order has shipped, because a second
    cancel would refund it, and useless while the first feed is still queued.
    """
    if submission.state not in (*states.UNCONFIRMED, *states.VOID):
        return None
    order = before_sending.find(submission.account_id, submission.subject_key)
    feed = feeds.latest_for(submission)
    label, has_shipped = submission.get_state_display(), recall_feed.has_shipped(order)
    if submission.state in states.UNCONFIRMED:
        if has_shipped:
            return Explanation(label, MAY_BE_REFUNDED)
        is_waiting = submission.state in states.IN_DOUBT and feed and not feed.is_finished
        return Explanation(label, FEED_MAY_STILL_RUN) if is_waiting else None
    if feed and recall_feed.was_recalled(feed):
        label = "Taken back by SellerHub"
    elif submission.state == State.REFUSED and _never_reached_amazon(submission, feed):
        label = "Never reached Amazon"
    if has_shipped:
        return Explanation(label, NOT_REFUNDED)
    if refusal := cancelling.why_not_stored(order, by_hold=submission.payload["by_hold"]):
        because = "" if refusal == submission.reason else f" {refusal}"
        return Explanation(label, f"This cancel changed nothing at Amazon.{because}")
    is_refused_by_amazon = label == State.REFUSED.label and not (feed and feed.never_started)
    return None if is_refused_by_amazon else Explanation(label, CAN_BE_CANCELLED_AGAIN)


def _never_reached_amazon(submission: Submission, feed: Feed | None) -> bool:
    """Whether Amazon neither refused the request nor created a feed for it."""
    was_answered = submission.attempts.filter(status__range=(400, 499)).exists()
    return not was_answered and not (feed and feed.feed_id)
