"""Following a cancel feed at Amazon: finding its id if that was lost, and reading its report."""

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
CLOCK_TOLERANCE = timedelta(minutes=5)
# A feed that Amazon has not listed by then was never created.
LISTED_WITHIN = timedelta(minutes=15)
SEARCH_INTERVAL = timedelta(seconds=45)  # the rate limit of getFeeds
OVERDUE_AFTER = timedelta(
    hours=1
)  # how long a cancel may stay unconfirmed before a person is alerted
LONGEST_IN_QUEUE = timedelta(days=3)  # Amazon allows itself 8 hours, and 60 have been reported


def handle_feed_finished(messages: Sequence[Message]) -> None:
    """Handle FEED_PROCESSING_FINISHED by checking the feed's cancels at once.

    The notification is only a prompt. The result is always read from Amazon.
    """
    accounts = {message.account_id for message in messages}
    feed_ids = {message.content["feedId"].key() for message in messages}
    readback.schedule_now(
        outgoing.cancels().filter(account__in=accounts, feeds__feed_id__in={*feed_ids, ""})
    )


def latest_for(submission: Submission) -> Feed | None:
    """Return the cancel's latest feed. It has several only if an earlier one was recalled."""
    return Feed.objects.filter(submissions=submission).order_by("pk").last()


def find_lost(run: Run) -> None:
    """Search Amazon's list for the feeds whose createFeed reply was lost.

    Call before sending another feed, so that the new one is not mistaken for the lost one.
    """
    for feed in Feed.objects.filter(account=run.account, feed_id="", looked_for_at=None):
        _find_feed_id(run, feed)


def _find_feed_id(run: Run, feed: Feed) -> None:
    """Adopt the id of the last unknown cancel feed that Amazon created at about that time."""
    now, since = timezone.now(), feed.created_at - CLOCK_TOLERANCE
    known = set(Feed.objects.filter(account=run.account).values_list("feed_id", flat=True))
    candidates = [
        one
        for one in feeds.created_since(run.client, cancel_feed.FEED_TYPE, since)
        if one.id not in known
        and abs((one.created_at or since) - feed.created_at) <= CLOCK_TOLERANCE
    ]
    # The seller's other tools may send such feeds too. Amazon processes them in order, so
    # ours has finished once the last one has.
    if last := max(candidates, key=lambda one: one.created_at or since, default=None):
        feed.feed_id = last.id
        feed.submissions.update(reference=last.id)
    feed.looked_for_at = now
    feed.save(update_fields=["feed_id", "looked_for_at"])


def follow(run: Run, feed: Feed) -> None:
    """Update the feed's id, status and report from Amazon, at most once in each run."""
    if feed.checked_by == run.state.token:
        return
    feed.checked_by = run.state.token
    try:
        looked_at = feed.looked_for_at
        if not feed.feed_id and (not looked_at or timezone.now() - looked_at > SEARCH_INTERVAL):
            _find_feed_id(run, feed)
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
    """Store the report's failures, and in `doubt` why the report is inconclusive, if it is."""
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
        feed.doubt = "Amazon aborted the feed, and any part of it may have been applied."


def verdict(feed: Feed, submission: Submission) -> Verdict:
    """Judge a cancel by its feed, for an order that Amazon does not show as cancelled."""
    if not feed.feed_id:
        if feed.looked_for_at and feed.looked_for_at - feed.created_at > LISTED_WITHIN:
            return Verdict(State.REFUSED, "It never arrived: Amazon lists no feed from that time.")
        return Verdict()
    if not feed.is_finished:
        if submission.state == State.UNKNOWN:
            return Verdict(State.SENT)
        if timezone.now() - feed.created_at <= OVERDUE_AFTER:
            return Verdict()
        return Verdict(
            State.DIFFERS,
            "Amazon is still working through its feeds, which can take eight hours. A second "
            "would only wait behind this one: if it is urgent, cancel in Seller Central.",
        )
    # If the feed may be another tool's, its message numbers are not ours: match by order id only.
    numbers = () if feed.is_id_uncertain else (str(submission.pk), cancel_feed.WHOLE_FEED)
    reasons = [
        failure["text"]
        for failure in feed.failures or []
        if failure["message_id"] in numbers or failure["order_id"] == submission.subject_key
    ]
    if reasons:
        return Verdict(State.REFUSED, " ".join(dict.fromkeys(reasons)))
    if feed.never_started:
        return Verdict(State.REFUSED, "Amazon dropped the feed before starting on it.")
    return Verdict(State.UNKNOWN, feed.doubt) if feed.doubt else Verdict()


def is_unknown_feed_unfinished(run: Run) -> bool:
    """Whether Amazon is still processing a cancel feed that the database does not have.

    This matters after a restore: a feed sent after the backup can wait in Amazon's queue for hours.
    """
    before = run.started_at
    known = set(Feed.objects.filter(account=run.account).values_list("feed_id", flat=True))
    listed = feeds.created_since(run.client, cancel_feed.FEED_TYPE, before - LONGEST_IN_QUEUE)
    return any(
        one.id not in known
        and one.status not in feeds.FINISHED
        and (one.created_at or before) <= before
        for one in listed
    )
