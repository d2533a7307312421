"""The job that takes pending submissions to Amazon, each at most once."""

import logging
import time
from datetime import datetime, timedelta

from django.db import transaction
from django.utils import timezone

from sellerhub.db import PASSING_ERRORS
from sellerhub.errors import own_fault
from sellerhub.jobs import leases
from sellerhub.jobs.leases import Run
from sellerhub.outbox import readback, trouble
from sellerhub.outbox.models import Attempt, Submission
from sellerhub.outbox.senders import SENDERS, Sender, Stale
from sellerhub.outbox.states import ON_ITS_WAY, State
from sellerhub.spapi import errors
from sellerhub.spapi.errors import SpApiError

logger = logging.getLogger(__name__)

JOB = "outbox"
# A batch leaves by then, however small, so that its first re-read is still fresh.
GATHER_SECONDS = 5.0
SHORTEST_PAUSE, LONGEST_PAUSE = timedelta(seconds=3), timedelta(minutes=2)


def send_pending(run: Run) -> None:
    on_their_way = Submission.objects.filter(account=run.account, state__in=ON_ITS_WAY)
    if not on_their_way.exists():
        return
    with run.commit():  # the lease is ours, so whoever left any in `sending` has lost it
        trouble.give_up_on(on_their_way)
    pending = on_their_way.filter(state=State.PENDING)
    due = pending if run.by_sync else pending.filter(next_step_at__lte=timezone.now())
    try:
        for sender in SENDERS.values():
            queue = list(due.filter(kind=sender.kind).order_by("pk"))
            while queue:
                run.take_turn()
                if attempts := _claim(run, _gather(run, sender, queue)):
                    queue[:0] = _send(run, sender, attempts)
    finally:
        if waiting := pending.order_by("next_step_at").first():
            run.again_by(max(waiting.next_step_at, timezone.now() + SHORTEST_PAUSE))
        trouble.refresh()


def _gather(run: Run, sender: Sender, queue: list[Submission]) -> list[Submission]:
    """Take the next batch off the queue, re-reading each subject."""
    batch: list[Submission] = []
    ends = time.monotonic() + (sender.gather_seconds or GATHER_SECONDS)
    while queue and len(batch) < sender.batch_size and time.monotonic() < ends:
        if batch and (batch[0].alone or queue[0].alone):
            break
        submission = queue.pop(0)
        try:
            submission.baseline = sender.prepare(run, submission)
            batch.append(submission)
        except Stale as stale:
            dismissed_at = None if stale.needs_person else timezone.now()
            submission.row.move(State.WITHDRAWN, reason=str(stale), dismissed_at=dismissed_at)
        except SpApiError as error:
            _postpone(submission, str(error), only_if=State.PENDING)
            if errors.stops_every_call(error):
                raise
        except (leases.LeaseLost, *PASSING_ERRORS):
            raise
        except Exception as error:
            logger.exception("Preparing %s failed", submission)
            _postpone(submission, own_fault(error), only_if=State.PENDING)
    return batch


def _claim(run: Run, batch: list[Submission]) -> list[Attempt]:
    """Commit `sending` before the request leaves. One that was withdrawn meanwhile drops out."""
    now = timezone.now()
    with run.commit():
        claimed = [
            one
            for one in batch
            if one.row.move(
                State.SENDING, baseline=one.baseline, sent_at=now, next_step_at=now + leases.LEASE
            )
        ]
        return Attempt.objects.bulk_create(Attempt(submission=one, at=now) for one in claimed)


def _send(run: Run, sender: Sender, claimed: list[Attempt]) -> list[Submission]:
    """Returns those that have to go again, one by one."""
    batch = [attempt.submission for attempt in claimed]
    attempts = Attempt.objects.filter(pk__in=[attempt.pk for attempt in claimed])
    try:
        reference, reply = sender.send(run.client, batch)
    except SpApiError as error:
        with transaction.atomic():
            attempts.update(status=error.status, request_id=error.request_id, outcome=str(error))
            again = _record_failure(sender, batch, error)
        if errors.stops_every_call(error):
            raise
        return again
    with transaction.atomic():
        attempts.update(status=reply.status, request_id=reply.request_id, outcome="Amazon took it.")
        _record_departure(batch, State.SENT, reference=reference, reason="")
    return []


def _record_failure(sender: Sender, batch: list[Submission], error: SpApiError) -> list[Submission]:
    if error.may_have_acted:
        _record_departure(batch, State.UNKNOWN, reason=f"{error.summary}.")
    elif errors.stops_every_call(error):
        for one in batch:
            _postpone(one, str(error), only_if=State.SENDING)
    elif len(batch) > 1 and sender.splits_refused_batch:
        # Amazon refuses a request as a whole, and may not say for whose sake.
        for one in batch:
            one.alone = True
            one.row.move(State.PENDING, alone=True, sent_at=None, next_step_at=timezone.now())
        return batch
    else:
        for one in batch:
            findings = sender.locate(one, [error.detail])
            one.row.move(State.REFUSED, reason=f"{error.detail}.", findings=findings)
    return []


def _record_departure(batch: list[Submission], state: State, **changes: object) -> None:
    for one in batch:
        one.row.move(state, next_step_at=timezone.now() + readback.SHORTEST_PAUSE, **changes)
        Submission.objects.about(one.subject).filter(pk__lt=one.pk).move(State.SUPERSEDED)
    leases.wake(readback.JOB, batch[0].account_id)


def _postpone(submission: Submission, reason: str, *, only_if: State) -> None:
    """A run that has lost its lease must not take back what its successor is sending."""
    submission.row.filter(state=only_if).move(
        State.PENDING, reason=reason, sent_at=None, next_step_at=_next_try(submission)
    )


def _next_try(submission: Submission) -> datetime:
    now = timezone.now()
    return now + min(max((now - submission.created_at) / 2, SHORTEST_PAUSE), LONGEST_PAUSE)
