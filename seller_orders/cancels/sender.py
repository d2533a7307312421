"""The outbox's sender for cancels.

One feed carries many cancels. Each is confirmed only when Amazon shows its order as cancelled.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

from django.db import transaction

from seller_orders import hooks
from seller_orders.cancels import advice, automatic, cancelling, feeds, recall_feed
from seller_orders.case_outcomes import CaseOutcome
from seller_orders.cases import actions, case_state
from seller_orders.facts import Status
from seller_orders.models import Case, Feed, Order, Policy, outgoing
from seller_orders.sync import before_sending, inputs
from sellerhub.errors import Problem
from sellerhub.http import Reply
from sellerhub.jobs import leases
from sellerhub.jobs.leases import Run
from sellerhub.outbox.models import Submission
from sellerhub.outbox.senders import (
    ChangedBeforeSending,
    Resending,
    Sender,
    Stale,
    Verdict,
)
from sellerhub.outbox.states import State
from sellerhub.spapi import cancel_feed, errors
from sellerhub.spapi import feeds as feeds_api
from sellerhub.spapi.client import Client
from sellerhub.staff.models import User
from sellerhub.subjects import Subject

BATCH_SIZE = 25
# How long Amazon may take, after the feed, to show the order as cancelled.
PROCESSING_TIME = timedelta(minutes=15)


def prepare(run: Run, submission: Submission) -> dict[str, object]:
    """Re-read the order and return what the feed needs. Raises Stale if it is too late."""
    feeds.find_lost(run)
    live = before_sending.read_before_sending(run, _order(submission)).facts
    if refusal := cancelling.why_not_live(live, by_hold=submission.payload["by_hold"]):
        raise _stale(_order(submission), refusal)  # loaded again, as the read has updated it
    item_ids = [item.item_id for item in live.items if item.quantity != 0]
    return {"marketplace": live.marketplace_id, "items": item_ids}


def lock(batch: Sequence[Submission]) -> None:
    before_sending.lock(batch[0].account_id, (one.subject_key for one in batch))


def verify(submission: Submission) -> None:
    """Raise Stale if the stored order may no longer be cancelled. Makes no network calls."""
    order = _order(submission)
    if refusal := cancelling.why_not_stored(order, by_hold=submission.payload["by_hold"]):
        raise _stale(order, refusal)
    if submission.payload["automatic"]:
        is_on = Policy.current().auto_cancel_since
        refusal = automatic.why_not(order) if is_on else "Automatic cancelling was turned off."
        if refusal := refusal or hooks.awaited(order, order.case.opened_at):
            raise Stale(f"It is left to a person. {refusal}", needs_person=False)


def _order(submission: Submission) -> Order:
    return before_sending.find(submission.account_id, submission.subject_key)


def _stale(order: Order, refusal: str) -> Stale:
    """Build the error that withdraws a cancel, and have its case refreshed."""
    leases.wake(case_state.CASES_JOB)
    return Stale(refusal, needs_person=order.status != Status.CANCELLED)


def send(client: Client, batch: Sequence[Submission]) -> tuple[str, Reply]:
    """Upload the cancels as one document and create its feed. Return its id and the reply."""
    account = batch[0].account
    cancels = [cancel_feed.Cancel(one.pk, one.subject_key, one.baseline["items"]) for one in batch]
    document_id = feeds_api.upload(client, cancel_feed.write(account.partner_id, cancels))
    client = client.book(feeds_api.CREATE_FEED)
    with transaction.atomic():
        # The upload and the rate limit can take half a minute, and nothing is cancelled yet.
        lock(batch)
        try:
            for one in batch:
                verify(one)
        except Stale:
            raise ChangedBeforeSending from None
        feed = Feed.objects.create(account=account)
        feed.submissions.set(batch)
    marketplaces = sorted({one.baseline["marketplace"] for one in batch})
    try:
        feed_id, reply = feeds_api.create(client, cancel_feed.FEED_TYPE, document_id, marketplaces)
    except errors.SpApiError as error:
        if not error.may_have_acted:
            feed.delete()
        raise
    Feed.objects.filter(pk=feed.pk).update(feed_id=feed_id, looked_for_at=None)
    return feed_id, reply


def check(run: Run, submission: Submission) -> Verdict:
    """Find out what became of a cancel, from its feed and from Amazon's record of the order."""
    order, feed = _order(submission), feeds.latest_for(submission)
    if not feed:
        return Verdict(State.REFUSED, "It was never sent: SellerHub stopped before the feed.")
    feed_error = None
    try:
        feeds.follow(run, feed)
    except errors.SpApiError as error:
        feed_error = error  # the order's own record may still confirm the cancel
    if order.status != Status.CANCELLED and (verdict := recall_feed.verdict(feed, order)):
        return verdict
    is_queued = feed.feed_id and not feed.is_finished and not feed_error
    must_read = not is_queued or order.status == Status.CANCELLED
    if must_read:
        if before_sending.cancels_go_first(run):
            return Verdict(record_was_read=False)
        status = inputs.read(order, run.client).facts.status
        if status == Status.CANCELLED:
            return Verdict(State.CONFIRMED)
        if status in cancelling.HAS_SHIPPED and not feed.never_started:
            reason = "Amazon shows it as shipped: check in Seller Central whether it was refunded."
            return Verdict(State.DIFFERS, reason)
    if feed_error:
        raise feed_error
    return replace(feeds.verdict(feed, submission), record_was_read=must_read)


def why_not_resend(submission: Submission) -> str:
    """Return why the cancel may not be sent again, or ""."""
    feed = feeds.latest_for(submission)
    if not feed or not feed.is_finished:
        return "Its feed may still run."
    case = Case.objects.with_steps().get(order=_order(submission))
    if case.needs_pulling:
        return "A parcel was packed for it, and nobody has said that it is pulled."
    if warning := hooks.veto(case.order):
        return warning
    return cancelling.why_not_stored(_order(submission), by_hold=submission.payload["by_hold"])


def submit_again(submission: Submission, user: User) -> None:
    with actions.locked_order(_order(submission).pk) as order:
        case = actions.open_case(order)
        if case.is_hold_alone and not submission.payload["by_hold"]:
            raise Problem("The buyer's request is gone, and only the hold is left.")
        cancelling.submit(case, previous=submission.pk, user=user)


def closed(subjects: Sequence[Subject]) -> set[Subject]:
    """Return the orders whose failed cancels no longer need an alert.

    An order that shipped is not among them: the person meant to stop it, and has to know.
    """
    ended = Order.objects.filter(order_id__in=[subject.key for subject in subjects])
    ended = ended.filter(case__outcome=CaseOutcome.CANCELLED) | ended.filter(case__decision__gt="")
    return {order.subject for order in ended}


SENDER = Sender(
    kind=outgoing.CANCEL,
    noun="The cancel of order {}",
    batch_size=BATCH_SIZE,
    gather_seconds=20,  # createFeed's rate limit is low, so wait for more cancels
    splits_refused_batch=False,  # createFeed does not look inside the document
    confirm_within=feeds.OVERDUE_AFTER,
    link=lambda subject: before_sending.link(subject.account_id, subject.key),
    prepare=prepare,
    lock=lock,
    verify=verify,
    send=send,
    check=check,
    closed=closed,
    explain=advice.explain,
    resending=Resending(
        processing_time=PROCESSING_TIME, why_not=why_not_resend, submit_again=submit_again
    ),
    has_unknown_write_under_way=feeds.is_unknown_feed_unfinished,
    urgent=True,
)
