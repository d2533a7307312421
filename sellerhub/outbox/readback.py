"""The job that reads Amazon's record until it shows what was sent."""

import logging
from dataclasses import replace
from datetime import timedelta

from django.db.models import QuerySet
from django.utils import timezone

from sellerhub.db import PASSING_ERRORS
from sellerhub.jobs.leases import LeaseLost, Run, wake
from sellerhub.outbox import alerts, senders, states
from sellerhub.outbox.models import Submission, is_followed
from sellerhub.outbox.senders import SENDERS, Verdict
from sellerhub.outbox.states import State
from sellerhub.spapi import errors

logger = logging.getLogger(__name__)

JOB = senders.READ_BACK_JOBS[False]
SHORTEST_PAUSE, LONGEST_PAUSE = timedelta(seconds=2), timedelta(hours=6)


def read_back(run: Run, *, urgent: bool = False) -> None:
    unsettled = Submission.objects.filter(
        account=run.account, kind__in=senders.kinds(urgent=urgent), state__in=states.UNSETTLED
    )
    if not unsettled.exists():
        return
    due = unsettled if run.by_sync else unsettled.filter(next_step_at__lte=timezone.now())
    try:
        for submission in due.order_by("next_step_at"):
            run.take_turn()
            _check(run, submission)
    finally:
        if waiting := unsettled.order_by("next_step_at").first():
            run.again_by(max(waiting.next_step_at, timezone.now() + SHORTEST_PAUSE))
        alerts.refresh()


def has_caught_up(run: Run, *, urgent: bool = False) -> bool:
    """After a restore: whether Amazon's record shows everything that was sent before it."""
    theirs = (SENDERS[kind] for kind in senders.kinds(urgent=urgent))
    return not any(sender.has_unknown_write_under_way(run) for sender in theirs)


def hasten(submissions: QuerySet[Submission]) -> int:
    """Make the unsettled ones due to be read back now, and say how many they are."""
    unsettled = submissions.filter(state__in=states.UNSETTLED)
    due = unsettled.update(next_step_at=timezone.now())
    for account_id, kind in set(unsettled.values_list("account", "kind")):
        wake(senders.read_back_job(kind), account_id)
    return due


def _check(run: Run, submission: Submission) -> None:
    sender = SENDERS[submission.kind]
    now = timezone.now()
    age = now - (submission.sent_at or submission.created_at)
    # Booked first, so that one which keeps failing goes to the back of the queue.
    submission.row.update(next_step_at=now + min(max(age / 4, SHORTEST_PAUSE), LONGEST_PAUSE))
    try:
        verdict = sender.check(run, submission)
    except errors.SpApiError as error:
        if errors.stops_every_call(error):
            raise
        logger.warning("Reading back %s: %s", submission, error)
        return
    except (LeaseLost, *PASSING_ERRORS):
        raise
    except Exception:
        logger.exception("Reading back %s failed", submission)
        return
    if verdict.state is None and age > sender.patience:
        verdict = replace(verdict, state=State.DIFFERS)
    if verdict.state in states.AFTER_TAKING_BACK:
        _take_back(submission, verdict)
    elif verdict.state:
        submission.row.move(
            verdict.state, reason=verdict.reason, findings=verdict.findings, dismissed_at=None
        )
    if verdict.record_was_read and verdict.state not in (*states.SETTLED, *states.VOID):
        submission.row.update(read_back_at=now)


def _take_back(submission: Submission, verdict: Verdict) -> None:
    """One that a person has already sent again ends here, whatever the verdict."""
    again = {"reason": "", "reference": "", "dismissed_at": None, "next_step_at": timezone.now()}
    newest = submission.row.filter(~is_followed())
    if verdict.state == State.PENDING and newest.take_back(State.PENDING, **again):
        wake(senders.send_job(submission.kind), submission.account_id)
    else:
        submission.row.take_back(State.WITHDRAWN, reason=verdict.reason, dismissed_at=None)
