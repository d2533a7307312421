"""What a restore has to do for cancels, and for the catch-up."""

from datetime import datetime

from django.db.models import QuerySet

from seller_orders import catchup, webhooks
from seller_orders.models import Feed, sends
from seller_orders.senders import feeds
from sellerhub.jobs import holds
from sellerhub.jobs.leases import Run
from sellerhub.jobs.models import JobState
from sellerhub.outbox import senders
from sellerhub.outbox.models import Submission
from sellerhub.upkeep import resuming

# It returns between pages, to wait for searchOrders' rate limit.
holds.IS_THROUGH[catchup.JOB] = lambda run: "caught_up" in run.state.cursor


def _have_earlier_feeds_ended(run: Run) -> bool:
    """A cancel that was sent after the backup can wait in Amazon's queue for hours."""
    return not feeds.is_any_unfinished(run, before=run.started_at)


holds.IS_THROUGH[senders.read_back_job(sends.CANCEL)] = _have_earlier_feeds_ended


@resuming.step
def _suppose_feeds(unsent: QuerySet[Submission], backed_up_at: datetime) -> None:
    """A cancel without a feed counts as never sent. These are looked for, as a lost feed is."""
    cancels = unsent.filter(kind=sends.CANCEL, feeds=None)
    for account_id in set(cancels.values_list("account", flat=True)):
        feed = Feed.objects.create(account_id=account_id, created_at=backed_up_at)
        feed.submissions.set(list(cancels.filter(account=account_id)))


@resuming.step
def _doubt_the_orders(_unsent: QuerySet[Submission], _backed_up_at: datetime) -> None:
    """Requests since the backup have left the queue, so Scan is not sure until a new listing."""
    for state in JobState.objects.filter(job=catchup.JOB):
        state.cursor.pop("caught_up", None)
        state.cursor.pop("token", None)
        state.save(update_fields=["cursor"])


@resuming.step
def _hold_open_cases_again(_unsent: QuerySet[Submission], _backed_up_at: datetime) -> None:
    webhooks.announce_open_cases()
