"""Bringing deductions up to date with POs, invoices and remittances.

Deductions are stored, so that a list of them reads no history. Each notes the version of what it
was worked out from. The job, the pages and the exports all catch up first, so nothing that changes
a PO or a claim has to know of them.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from django.db import transaction
from django.db.models import QuerySet

from sellerhub.accounts.models import Account
from sellerhub.bulk import Among, batches, in_turns
from vendor_invoices.deductions import claims, shortages
from vendor_invoices.models.deductions import MatchedOrder

AT_ONCE = 200


@contextmanager
def changing(account_id: int) -> Iterator[None]:
    """One transaction, in which nobody else writes the account's deductions."""
    with transaction.atomic():
        Account.objects.lock(account_id)
        yield


def catch_up(between_batches: Callable[[], object] = lambda: None) -> None:
    """Work out again whatever is outdated. If nothing is, it makes two queries and no write."""
    for account_id, order_ids in in_turns(_by_account(shortages.outdated_orders())):
        with changing(account_id):
            known = MatchedOrder.objects.filter(Among("order", order_ids)).count()
            shortages.refresh(order_ids)
            claims.outdate_those_about(account_id, order_ids, are_new=known < len(order_ids))
            claims.cover_shortages(account_id)
        between_batches()
    for account_id, claim_ids in in_turns(_by_account(claims.outdated())):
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
