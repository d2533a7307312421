"""The job that sends pending submissions to Amazon, each at most once."""

import logging
import time
from datetime import datetime, timedelta
from itertools import islice

from django.db import DatabaseError, transaction
from django.db.models import QuerySet
from django.utils import timezone

from sellerhub.accounts.models import Account
from sellerhub.db import TRANSIENT_ERRORS
from sellerhub.errors import describe_bug
from sellerhub.jobs import leases
from sellerhub.jobs.leases import Run
from sellerhub.outbox import alerts, readback, senders
from sellerhub.outbox.models import Attempt, Submission, SubmissionQuerySet
from sellerhub.outbox.senders import SENDERS, ChangedBeforeSending, Sender, Stale
from sellerhub.outbox.states import UNSENT, State
from sellerhub.spapi import errors
from sellerhub.spapi.errors import SpApiError

logger = logging.getLogger(__name__)

JOB = senders.SEND_JOBS[False]
# A batch is sent after this long even if it is not full, so that its first re-read is still fresh.
GATHER_SECONDS = 5.0
SHORTEST_PAUSE, LONGEST_PAUSE = timedelta(seconds=3), timedelta(minutes=2)


def _unsent(*, urgent: bool) -> SubmissionQuerySet:
    return Submission.objects.filter(kind__in=senders.kinds(urgent=urgent), state__in=UNSENT)


def accounts_with_work(*, urgent: bool = False) -> QuerySet:
    return _unsent(urgent=urgent).values("account")


def send_pending(run: Run, *, urgent: bool = False) -> None:
    unsent = _unsent(urgent=urgent).filter(account=run.account)
    if not unsent.exists():
        return
    # we hold the lease, so any still in `sending` were abandoned by an earlier run
    with run.commit():
        alerts.mark_abandoned(unsent)
    pending = unsent.filter(state=State.PENDING)
    due = pending if run.by_sync else pending.filter(next_step_at__lte=timezone.now())
    try:
        for kind in senders.kinds(urgent=urgent):
            _send_all(run, SENDERS[kind], due.filter(kind=kind).order_by("pk"))
    finally:
        if waiting := pending.order_by("next_step_at").first():
            run.again_by(max(waiting.next_step_at, timezone.now() + SHORTEST_PAUSE))
        alerts.refresh(run.account)


def _send_all(run: Run, sender: Sender, due: SubmissionQuerySet) -> None:
    ahead = 2 * sender.batch_size  # so that a batch is full even if some turn out to be stale
    later = due.read_gradually(sender.batch_size)
    queue = list(islice(later, ahead))
    while queue and Account.objects.connected().filter(pk=run.account.pk).exists():
        run.checkpoint()
        queue[:0] = _claim_and_send(run, sender, _gather(run, sender, queue))
        queue += islice(later, ahead - len(queue))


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
            _withdraw(submission, stale)
        except SpApiError as error:
            _postpone(submission, str(error), only_if=State.PENDING)
            if errors.stops_every_call(error):
                raise
        except (leases.LeaseLost, *TRANSIENT_ERRORS):
            raise
        except Exception as error:
            logger.exception("Preparing %s failed", submission)
            _postpone(submission, describe_bug(error), only_if=State.PENDING)
    return batch


def _withdraw(submission: Submission, stale: Stale) -> None:
    dismissed_at = None if stale.needs_person else timezone.now()
    submission.row.move(State.WITHDRAWN, reason=str(stale), dismissed_at=dismissed_at)


def _claim_and_send(run: Run, sender: Sender, batch: list[Submission]) -> list[Submission]:
    """Claim and send a batch. Return the submissions that must be retried one by one."""
    while attempts := _claim(run, sender, batch):
        try:
            return _send(run, sender, attempts)
        except ChangedBeforeSending:
            batch = [attempt.submission for attempt in attempts]
            with run.commit():  # the next claim withdraws what has changed, and keeps the rest
                Attempt.objects.filter(pk__in=[attempt.pk for attempt in attempts]).delete()
                for one in batch:
                    _postpone(one, "", only_if=State.SENDING)
    return []


def _claim(run: Run, sender: Sender, batch: list[Submission]) -> list[Attempt]:
    """Verify each submission against the stored data, and commit `sending` before the request.

    Gathering a batch takes seconds, so a re-read can be out of date by the end.
    """
    if not batch:
        return []
    with run.commit():
        if not Account.objects.connected().filter(pk=run.account.pk).exists():
            return []  # it was paused meanwhile
        sender.lock(batch)
        now = timezone.now()
        claimed = [
            one
            for one in batch
            if _is_still_valid(sender, one)
            and one.row.move(
                State.SENDING, baseline=one.baseline, sent_at=now, next_step_at=now + leases.LEASE
            )
        ]
        return Attempt.objects.bulk_create(Attempt(submission=one, at=now) for one in claimed)


def _is_still_valid(sender: Sender, submission: Submission) -> bool:
    try:
        sender.verify(submission)
    except Stale as stale:
        _withdraw(submission, stale)
        return False
    except (DatabaseError, *TRANSIENT_ERRORS):
        raise
    except Exception as error:
        logger.exception("Checking %s failed", submission)
        _postpone(submission, describe_bug(error), only_if=State.PENDING)
        return False
    return True


def _send(run: Run, sender: Sender, claimed: list[Attempt]) -> list[Submission]:
    """Send the claimed batch and record the reply. Return those to be retried one by one."""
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
        _record_sent(batch, State.SENT, reference=reference, reason="")
    return []


def _record_failure(sender: Sender, batch: list[Submission], error: SpApiError) -> list[Submission]:
    if error.may_have_acted:
        _record_sent(batch, State.UNKNOWN, reason=f"{error.summary}.")
    elif errors.stops_every_call(error):
        for one in batch:
            _postpone(one, str(error), only_if=State.SENDING)
    elif len(batch) > 1 and sender.splits_refused_batch:
        # Amazon refuses the whole request, and may not say which submission caused it.
        for one in batch:
            one.alone = True
            one.row.move(State.PENDING, alone=True, sent_at=None, next_step_at=timezone.now())
        return batch
    else:
        for one in batch:
            findings = sender.locate(one, [error.detail])
            one.row.move(State.REFUSED, reason=f"{error.detail}.", findings=findings)
    return []


def _record_sent(batch: list[Submission], state: State, **changes: object) -> None:
    """Record that the batch was or may have been sent, which supersedes earlier submissions."""
    for one in batch:
        one.row.move(state, next_step_at=timezone.now() + readback.SHORTEST_PAUSE, **changes)
        Submission.objects.about(one.subject).filter(pk__lt=one.pk).move(State.SUPERSEDED)
    leases.wake(senders.read_back_job(batch[0].kind), batch[0].account_id)


def _postpone(submission: Submission, reason: str, *, only_if: State) -> None:
    """Return a submission to the queue, to be tried again later.

    `only_if` stops a run that has lost its lease from requeueing what the next run is sending.
    """
    submission.row.filter(state=only_if).move(
        State.PENDING, reason=reason, sent_at=None, next_step_at=_next_try(submission)
    )


def _next_try(submission: Submission) -> datetime:
    now = timezone.now()
    return now + min(max((now - submission.created_at) / 2, SHORTEST_PAUSE), LONGEST_PAUSE)
