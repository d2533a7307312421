"""The job that reads Amazon's record until it shows what was sent."""

import logging
from datetime import timedelta

from django.db.models import QuerySet
from django.utils import timezone

from sellerhub.db import PASSING_ERRORS
from sellerhub.jobs.leases import LeaseLost, Run, wake
from sellerhub.outbox import states, trouble
from sellerhub.outbox.models import Submission
from sellerhub.outbox.senders import SENDERS, Verdict
from sellerhub.outbox.states import State
from sellerhub.spapi import errors

logger = logging.getLogger(__name__)

JOB = trouble.READ_BACK_JOB
SHORTEST_PAUSE, LONGEST_PAUSE = timedelta(seconds=2), timedelta(hours=6)


def read_back(run: Run) -> None:
    unsettled = Submission.objects.filter(account=run.account, state__in=states.UNSETTLED)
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
        trouble.refresh()


def hasten(submissions: QuerySet[Submission]) -> int:
    """Make the unsettled ones due to be read back now, and say how many they are."""
    unsettled = submissions.filter(state__in=states.UNSETTLED)
    for account_id in set(unsettled.values_list("account", flat=True)):
        wake(JOB, account_id)
    return unsettled.update(next_step_at=timezone.now())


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
        verdict = Verdict(State.DIFFERS, findings=verdict.findings)
    if verdict.state:
        submission.row.move(
            verdict.state, reason=verdict.reason, findings=verdict.findings, dismissed_at=None
        )
