"""The job that reads the record behind an event. Many events about one entity cause one read."""

from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Case, Q, When
from django.utils import timezone

from kibo.api import errors, throttle
from kibo.api.client import Client
from kibo.entities import alerts, entity_state
from kibo.models import Entity, Tenant
from kibo.payloads import facts
from kibo.payloads.facts import Kind
from sellerhub.errors import Problem
from sellerhub.jobs.leases import OutOfTime, Run, wake

JOB = "kibo-fetch"
FIRST_RETRY = timedelta(seconds=30)
LONGEST_RETRY = timedelta(hours=1)
# A record can lag behind its event, so a missing one is asked for this many times.
TRIES_FOR_MISSING = 3
FAILURES_IN_A_ROW = 5
BATCH_SIZE = 20


def read_again(entity: Entity) -> None:
    """Have the job read this entity from Kibo again."""
    if not Tenant.of(entity.account).uses_api:
        raise Problem(
            f"{entity.account} is paused or has no API address, so Kibo is not asked: "
            "an administrator can change that on Connections."
        )
    with transaction.atomic():
        Entity.objects.filter(pk=entity.pk).update(read_due_at=timezone.now())
        wake(JOB, entity.account_id)


@throttle.job
def fetch(run: Run, tenant: Tenant, client: Client) -> None:
    """Read every entity that is due, giving up after several failures in a row."""
    failed: list[int] = []
    problems: list[errors.CallFailed] = []
    failures_in_a_row = 0
    while batch := _next_batch(run, without=failed):
        for entity in batch:
            try:
                run.checkpoint()
            except OutOfTime:
                # A read that times out uses up a whole turn, which must not count as a success.
                if failures_in_a_row:
                    raise problems[-1] from None
                raise
            error = _read(run, tenant, client, entity)
            failed += [entity.pk] if error else []
            if error is None or isinstance(error, errors.NotFound):
                failures_in_a_row = 0
                continue
            problems.append(error)
            if (failures_in_a_row := failures_in_a_row + 1) == FAILURES_IN_A_ROW:
                raise error
    if problems:
        raise problems[0]


def _next_batch(run: Run, *, without: list[int]) -> list[Entity]:
    """Return the next entities to read.

    Those that keep failing go last, and products go after the rest, so that a product import never
    delays a shipment.
    """
    wanted = Entity.objects.filter(account=run.account, read_due_at__isnull=False)
    if not run.by_sync:
        # Only a retry waits. Any other time in the future was set by a clock that was fast.
        now = timezone.now()
        waiting = Q(read_failures__gt=0, read_due_at__gt=now, read_due_at__lte=now + LONGEST_RETRY)
        wanted = wanted.exclude(waiting)
    products_last = Case(When(kind=Kind.PRODUCT, then=1), default=0)
    ordered = wanted.order_by("read_failures", products_last, "read_due_at", "pk")
    return list(ordered.exclude(pk__in=without)[:BATCH_SIZE])


def _read(run: Run, tenant: Tenant, client: Client, entity: Entity) -> errors.CallFailed | None:
    """Read one record and update its entity. On failure, schedule a retry and return the error."""
    began = timezone.now()
    try:
        record = throttle.call(tenant, lambda: client.record(entity.kind, entity.key))
    except errors.CallFailed as error:
        failures = entity.read_failures + 1
        due_at: datetime | None = began + min(
            FIRST_RETRY * 2 ** min(failures - 1, 10), LONGEST_RETRY
        )
        should_give_up = failures >= TRIES_FOR_MISSING or entity.status == "Deleted"
        if isinstance(error, errors.NotFound) and should_give_up:
            failures, due_at = 0, None
        with run.commit():
            _save_outcome(entity, due_at, read_failures=failures, read_problem=str(error))
        return error
    read_facts = entity.read_facts | facts.from_record(entity.kind, record).known()
    with run.commit(), entity_state.locked(entity.account_id):
        _save_outcome(
            entity, None, read_facts=read_facts, read_at=began, read_failures=0, read_problem=""
        )
        entity_state.derive(entity.account_id, [entity.pk])
        alerts.refresh_alerts(entity.account_id)
    return None


def _save_outcome(entity: Entity, due_at: datetime | None, **changes: object) -> None:
    """Save the outcome of a read, and when the next one is due."""
    row = Entity.objects.filter(pk=entity.pk)
    row.update(**changes)
    # An event that arrived during the read has changed read_due_at, and needs another read.
    row.filter(read_due_at=entity.read_due_at).update(read_due_at=due_at)
