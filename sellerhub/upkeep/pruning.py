"""Deletes data that is past its retention period, in small transactions that delay nobody."""

from collections.abc import Callable, Iterator
from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from sellerhub import scope
from sellerhub.bulk import id_batches, in_turns
from sellerhub.dashboard.registry import Finding
from sellerhub.imports import hiding
from sellerhub.jobs.leases import Run
from sellerhub.upkeep import retention_rules
from sellerhub.upkeep.retention_rules import Period


def expired(period: Period) -> QuerySet:
    return period.rule.expired(timezone.now() - timedelta(days=period.days)).filter(period.rows)


def prune(period: Period, *, between_batches: Callable[[], None] = lambda: None) -> int:
    rule, rows = period.rule, expired(period)
    table = rows.model._default_manager
    total = 0
    for ids in in_turns(id_batches(rows, rule.batch_size)):
        with transaction.atomic():
            # Skip locked rows until next time. Check the rest again, now that we hold their locks.
            free = table.filter(pk__in=ids).select_for_update(skip_locked=True)
            locked = list(free.values_list("pk", flat=True))
            to_delete = list(rows.filter(pk__in=locked).values_list("pk", flat=True))
            rule.remove(table.filter(pk__in=to_delete))
        total += len(to_delete)
        between_batches()
    return total


def job(run: Run) -> None:
    for period in retention_rules.periods():
        prune(period, between_batches=run.checkpoint)
    hiding.tidy_up()


def checkup() -> Iterator[Finding]:
    if not scope.sees_all():
        return
    for period in retention_rules.periods():
        if period.days > retention_rules.POLICY_DAYS:
            yield Finding(
                "warning",
                f"{period.name} is kept for {period.days} days. Amazon allows 18 months.",
                "Shorten it in SELLERHUB_RETENTION, unless a law demands it.",
            )
        is_for_a_type = period.name != period.rule.name
        if is_for_a_type and not _table(period).filter(period.rows).exists():
            yield Finding(
                "warning",
                f"SELLERHUB_RETENTION names {period.name}, and nothing of that type is stored.",
                "Check its spelling against the Inbox.",
            )


def _table(period: Period) -> QuerySet:
    rows: QuerySet = expired(period).model._default_manager.all()
    return rows
