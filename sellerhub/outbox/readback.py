"""The read-back job, which reads Amazon's record until it shows what was sent."""

import logging
from dataclasses import replace
from datetime import timedelta

from django.db.models import Q, QuerySet
from django.utils import timezone

from sellerhub.db import TRANSIENT_ERRORS
from sellerhub.jobs.leases import LeaseLost, Run, wake
from sellerhub.outbox import alerts, senders, states
from sellerhub.outbox.models import Submission, has_successor
from sellerhub.outbox.senders import SENDERS, Verdict
from sellerhub.outbox.states import State
from sellerhub.spapi import errors

logger = logging.getLogger(__name__)

JOB = senders.READ_BACK_JOBS[False]
SHORTEST_PAUSE, LONGEST_PAUSE = timedelta(seconds=2), timedelta(hours=6)
AT_ONCE = 20


def read_back(run: Run, *, urgent: bool = False) -> None:
    unconfirmed = Submission.objects.filter(_awaited(urgent=urgent), account=run.account)
    if not unconfirmed.exists():
        return
    due = unconfirmed if run.by_sync else unconfirmed.filter(next_step_at__lte=timezone.now())
    try:
        for submission in due.defer("payload").order_by("next_step_at").read_gradually(AT_ONCE):
            run.checkpoint()
            _check(run, submission)
    finally:
        if waiting := unconfirmed.order_by("next_step_at").first():
            run.again_by(max(waiting.next_step_at, timezone.now() + SHORTEST_PAUSE))
        alerts.refresh(run.account)


def accounts_with_work(*, urgent: bool = False) -> QuerySet:
    return Submission.objects.filter(_awaited(urgent=urgent)).values("account")


def _awaited(*, urgent: bool) -> Q:
    """Return a filter condition: Amazon may yet confirm the submission."""
    kinds = senders.kinds(urgent=urgent)
    condition = Q(kind__in=kinds, state__in=states.UNCONFIRMED)
    for kind in kinds:
        if period := SENDERS[kind].follow_for:
            since = timezone.now() - period
            condition |= Q(~has_successor(), kind=kind, state=State.UNVERIFIABLE, sent_at__gt=since)
    return condition


def has_caught_up(run: Run, *, urgent: bool = False) -> bool:
    """Whether Amazon has finished processing everything that was sent before a restore."""
    job_senders = (SENDERS[kind] for kind in senders.kinds(urgent=urgent))
    return not any(sender.has_unknown_write_under_way(run) for sender in job_senders)


def schedule_now(submissions: QuerySet[Submission]) -> int:
    """Make the unconfirmed submissions due for read-back now, and return how many there are."""
    unconfirmed = submissions.filter(state__in=states.UNCONFIRMED)
    due = unconfirmed.update(next_step_at=timezone.now())
    for account_id, kind in set(unconfirmed.values_list("account", "kind")):
        wake(senders.read_back_job(kind), account_id)
    return due


def _check(run: Run, submission: Submission) -> None:
    sender = SENDERS[submission.kind]
    now = timezone.now()
    age = now - (submission.sent_at or submission.created_at)
    # Schedule the next check first, so that a submission whose check keeps failing cannot block the
    # rest. `sync` also checks those that are not due, and must not keep them from falling due.
    pause = min(max(age / 4, SHORTEST_PAUSE), LONGEST_PAUSE)
    submission.row.filter(next_step_at__lte=now).update(next_step_at=now + pause)
    try:
        verdict = sender.check(run, submission)
    except errors.SpApiError as error:
        if errors.stops_every_call(error):
            raise
        logger.warning("Reading back %s: %s", submission, error)
        return
    except (LeaseLost, *TRANSIENT_ERRORS):
        raise
    except Exception:
        logger.exception("Reading back %s failed", submission)
        return
    if verdict.state is None and verdict.record_was_read and age > sender.confirm_within:
        verdict = replace(verdict, state=State.DIFFERS)
    if verdict.state in states.AFTER_RECALL:
        _take_back(submission, verdict)
    elif verdict.state:
        submission.row.move(
            verdict.state, reason=verdict.reason, findings=verdict.findings, dismissed_at=None
        )
    if verdict.record_was_read and verdict.state not in (*states.COMPLETED, *states.VOID):
        submission.row.update(read_back_at=now)


def _take_back(submission: Submission, verdict: Verdict) -> None:
    """Requeue or withdraw a submission whose request was cancelled before Amazon processed it.

    It is always withdrawn if a user has already submitted a later one.
    """
    again = {"reason": "", "reference": "", "dismissed_at": None, "next_step_at": timezone.now()}
    newest = submission.row.filter(~has_successor())
    if verdict.state == State.PENDING and newest.take_back(State.PENDING, **again):
        wake(senders.send_job(submission.kind), submission.account_id)
    else:
        submission.row.take_back(State.WITHDRAWN, reason=verdict.reason, dismissed_at=None)
