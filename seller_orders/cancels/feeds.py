"""Following a cancel feed: finding it if its id was lost, and reading its report once."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import timedelta

from django.utils import timezone

from notifications.inbox.apply import Message
from seller_orders.cancels import recall_feed
from seller_orders.models import Feed, outgoing
from sellerhub.jobs.leases import Run
from sellerhub.outbox import readback
from sellerhub.outbox.models import Submission
from sellerhub.outbox.senders import Verdict
from sellerhub.outbox.states import State
from sellerhub.spapi import cancel_feed, errors, feeds

FINISHED_TYPE = "FEED_PROCESSING_FINISHED"
CLOCKS_DIFFER = timedelta(minutes=5)
# A feed that Amazon has not listed by then was never made.
LISTED_WITHIN = timedelta(minutes=15)
BETWEEN_LOOKS = timedelta(seconds=45)  # getFeeds' rate
PATIENCE = timedelta(hours=1)
LONGEST_IN_QUEUE = timedelta(days=3)  # Amazon allows itself 8 hours, and 60 have been reported


def hasten(messages: Sequence[Message]) -> None:
    """The message only prompts a check: what counts is read from Amazon."""
    accounts = {message.account_id for message in messages}
    feed_ids = {message.content["feedId"].key() for message in messages}
    readback.hasten(
        outgoing.cancels().filter(account__in=accounts, feeds__feed_id__in={*feed_ids, ""})
    )


def of(submission: Submission) -> Feed | None:
    """The last feed that it was put in. It has had several only if one was taken back."""
    return Feed.objects.filter(submissions=submission).order_by("pk").last()


def find_lost(run: Run) -> None:
    """Before the next feed goes, so that the two cannot be taken for each other."""
    for feed in Feed.objects.filter(account=run.account, feed_id="", looked_for_at=None):
        _look_for(run, feed)


def _look_for(run: Run, feed: Feed) -> None:
    now, since = timezone.now(), feed.created_at - CLOCKS_DIFFER
    known = set(Feed.objects.filter(account=run.account).values_list("feed_id", flat=True))
    candidates = [
        one
        for one in feeds.created_since(run.client, cancel_feed.FEED_TYPE, since)
        if one.id not in known and abs((one.created_at or since) - feed.created_at) <= CLOCKS_DIFFER
    ]
    # The seller's other tools may send such feeds too. They run in turn, so ours has ended
    # once the last has.
    if last := max(candidates, key=lambda one: one.created_at or since, default=None):
        feed.feed_id = last.id
        feed.submissions.update(reference=last.id)
    feed.looked_for_at = now
    feed.save(update_fields=["feed_id", "looked_for_at"])


def follow(run: Run, feed: Feed) -> None:
    """Ask what there is to ask, once a run however many orders the feed holds."""
    if feed.checked_by == run.state.token:
        return
    feed.checked_by = run.state.token
    try:
        looked_at = feed.looked_for_at
        if not feed.feed_id and (not looked_at or timezone.now() - looked_at > BETWEEN_LOOKS):
            _look_for(run, feed)
        if feed.feed_id and not feed.is_finished:
            _read_status(run, feed)
            if recall_feed.recall_if_shipped(run, feed):
                _read_status(run, feed)  # only CANCELLED proves that it never started
        if feed.is_finished and feed.failures is None:
            _read_report(run, feed)
    except errors.Throttled:
        pass  # these limits are tight, and the order's own record can still be read
    finally:
        feed.save(update_fields=["checked_by", "status", "report_id", "failures", "doubt"])


def _read_status(run: Run, feed: Feed) -> None:
    live = feeds.get(run.client, feed.feed_id)
    feed.status, feed.report_id = live.status, live.report_id


def _read_report(run: Run, feed: Feed) -> None:
    if not feed.report_id:
        feed.doubt = f"The feed ended as {feed.status}, with no report."
        return
    try:
        report = cancel_feed.read_report(feeds.download(run.client, feed.report_id))
    except errors.SpApiError as error:
        if errors.stops_every_call(error):
            raise
        feed.doubt = f"The feed's report could not be read ({error.detail})."
        return
    feed.failures = [asdict(failure) for failure in report.failures]
    feed.doubt = "" if report.is_complete else "The feed's report counts errors but names no order."
    if feed.status == "FATAL":
        feed.doubt = "Amazon broke the feed off, and any part of it may have been applied."


def verdict(feed: Feed, submission: Submission) -> Verdict:
    """What the feed says of an order that Amazon does not show as cancelled."""
    if not feed.feed_id:
        if feed.looked_for_at and feed.looked_for_at - feed.created_at > LISTED_WITHIN:
            return Verdict(State.REFUSED, "It never arrived: Amazon lists no feed from that time.")
        return Verdict()
    if not feed.is_finished:
        if submission.state == State.UNKNOWN:
            return Verdict(State.SENT)
        if timezone.now() - feed.created_at <= PATIENCE:
            return Verdict()
        return Verdict(
            State.DIFFERS,
            "Amazon is still working through its feeds, which can take eight hours. A second "
            "would only wait behind this one: if it is urgent, cancel in Seller Central.",
        )
    # In a feed that may be another tool's, a message's number proves nothing.
    numbers = () if feed.is_a_guess else (str(submission.pk), cancel_feed.WHOLE_FEED)
    complaints = [
        failure["text"]
        for failure in feed.failures or []
        if failure["message_id"] in numbers or failure["order_id"] == submission.subject_key
    ]
    if complaints:
        return Verdict(State.REFUSED, " ".join(dict.fromkeys(complaints)))
    if feed.never_started:
        return Verdict(State.REFUSED, "Amazon dropped the feed before starting on it.")
    return Verdict(State.UNKNOWN, feed.doubt) if feed.doubt else Verdict()


def is_unknown_feed_unfinished(run: Run) -> bool:
    """A cancel that was sent after a backup can wait in Amazon's queue for hours."""
    before = run.started_at
    known = set(Feed.objects.filter(account=run.account).values_list("feed_id", flat=True))
    listed = feeds.created_since(run.client, cancel_feed.FEED_TYPE, before - LONGEST_IN_QUEUE)
    return any(
        one.id not in known
        and one.status not in feeds.FINISHED
        and (one.created_at or before) <= before
        for one in listed
    )
