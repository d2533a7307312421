"""What a restore has to do for cancels, and for the catch-up."""

from datetime import datetime

from django.db.models import QuerySet

from seller_orders.cases import hold_webhooks
from seller_orders.models import Feed, outgoing
from seller_orders.sync import catchup
from sellerhub.jobs.models import JobState
from sellerhub.outbox.models import Submission


def _create_placeholder_feeds(unsent: QuerySet[Submission], backed_up_at: datetime) -> None:
    """A cancel without a feed counts as never sent. These are looked for, as a lost feed is."""
    cancels = unsent.filter(kind=outgoing.CANCEL, feeds=None)
    for account_id in set(cancels.values_list("account", flat=True)):
        feed = Feed.objects.create(account_id=account_id, created_at=backed_up_at)
        feed.submissions.set(list(cancels.filter(account=account_id)))


def _forget_last_catch_up(_unsent: QuerySet[Submission], _backed_up_at: datetime) -> None:
    """Requests since the backup have left the queue, so Scan is not sure until a new listing."""
    for state in JobState.objects.filter(job=catchup.JOB):
        state.cursor.pop("caught_up", None)
        state.cursor.pop("token", None)
        state.save(update_fields=["cursor"])


def _hold_open_cases_again(_unsent: QuerySet[Submission], _backed_up_at: datetime) -> None:
    hold_webhooks.announce_open_cases()


STEPS = (_create_placeholder_feeds, _forget_last_catch_up, _hold_open_cases_again)
