"""Bringing deductions up to date with POs, invoices and remittances.

Deductions are stored, so that a list of them reads no history. Each notes the version of what it
was worked out from. The job, the pages and the exports all catch up first, so nothing that changes
a PO or a claim has to know of them. The job compares every version. The others compare only those
that have changed since it last did.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from sellerhub.accounts.models import Account
from sellerhub.bulk import Among, batches, in_turns
from sellerhub.jobs.leases import Run
from sellerhub.jobs.models import JobState
from vendor_invoices.deductions import claims, shortages
from vendor_invoices.models.deductions import MatchedOrder

JOB = "deductions"
AT_ONCE = 200
OVERLAP = timedelta(hours=1)  # a change is dated before it commits, and an import can take minutes


@contextmanager
def changing(account_id: int) -> Iterator[None]:
    """One transaction, in which nobody else writes the account's deductions."""
    with transaction.atomic():
        Account.objects.lock(account_id)
        yield


def catch_up() -> None:
    """Work out again whatever is outdated. If nothing is, it makes three queries and no write."""
    compared = JobState.objects.filter(job=JOB).values_list("cursor__compared", flat=True).first()
    since = min(datetime.fromisoformat(compared), timezone.now()) - OVERLAP if compared else None
    _refresh(since, between_batches=lambda: None)


def compare_everything(run: Run) -> None:
    _refresh(None, between_batches=run.checkpoint)
    run.move_cursor(compared=run.started_at)


def _refresh(changed_since: datetime | None, *, between_batches: Callable[[], object]) -> None:
    for account_id, order_ids in in_turns(_by_account(shortages.outdated_orders(changed_since))):
        with changing(account_id):
            known = MatchedOrder.objects.filter(Among("order", order_ids)).count()
            shortages.refresh(order_ids)
            claims.outdate_those_about(account_id, order_ids, are_new=known < len(order_ids))
            claims.cover_shortages(account_id)
        between_batches()
    for account_id, claim_ids in in_turns(_by_account(claims.outdated(changed_since))):
        with changing(account_id):
            claims.refresh(account_id, claim_ids)
            claims.cover_shortages(account_id)
        between_batches()


def _by_account(rows: QuerySet) -> Iterator[tuple[int, Sequence[int]]]:
    by_account = defaultdict(list)
    for account_id, pk in sorted(rows.values_list("account", "pk")):
        by_account[account_id].append(pk)
    for account_id, ids in by_account.items():
        for batch in batches(ids, AT_ONCE):
            yield account_id, batch
