"""Steps that make cancels, the catch-up and holds safe after a backup is restored."""

from datetime import datetime

from django.db.models import QuerySet

from seller_orders.cases import hold_webhooks
from seller_orders.models import Feed, outgoing
from seller_orders.sync import catchup
from sellerhub.jobs.models import JobState
from sellerhub.outbox.models import Submission
from sellerhub.webhooks import subscriptions


def _create_placeholder_feeds(unsent: QuerySet[Submission], backed_up_at: datetime) -> None:
    """Give a feed without an id to each cancel that may have been sent after the backup.

    A cancel with no feed counts as never sent. With a placeholder, SellerHub searches Amazon's list
    of feeds for it, as it does when a createFeed reply is lost.
    """
    cancels = unsent.filter(kind=outgoing.CANCEL, feeds=None)
    for account_id in set(cancels.values_list("account", flat=True)):
        feed = Feed.objects.create(account_id=account_id, created_at=backed_up_at)
        feed.submissions.set(list(cancels.filter(account=account_id)))


def _forget_last_catch_up(_unsent: QuerySet[Submission], _backed_up_at: datetime) -> None:
    """Make Scan answer NOT SURE until a new catch-up has finished.

    Cancel requests that arrived after the backup are no longer in the queue.
    """
    for state in JobState.objects.filter(job=catchup.JOB):
        state.cursor.pop("caught_up", None)
        state.cursor.pop("token", None)
        state.save(update_fields=["cursor"])


def _hold_open_cases_again(_unsent: QuerySet[Submission], _backed_up_at: datetime) -> None:
    """Send shipping software a new hold for every open case.

    It may have been told to release an order whose case is open again.
    """
    subscriptions.send_backlog(hold_webhooks.TOPIC.name)


STEPS = (_create_placeholder_feeds, _forget_last_catch_up, _hold_open_cases_again)
