"""Reading back a vendor's write by its transaction, which is often all that Amazon offers."""

from datetime import timedelta

from django.utils import timezone

from sellerhub.jobs.leases import Run
from sellerhub.outbox.models import Submission
from sellerhub.outbox.senders import Verdict
from sellerhub.outbox.states import State
from sellerhub.spapi import errors, vendor

# Amazon seldom reports success. With no failure by then, a transaction counts as processed.
PROCESSED_AFTER = timedelta(minutes=15)
# Under cron every read-back is due at every `sync`. Past this age, calls keep to their schedule.
EAGER_FOR = timedelta(days=1)


def age(submission: Submission) -> timedelta:
    return timezone.now() - (submission.sent_at or submission.created_at)


def is_worth_a_call(submission: Submission) -> bool:
    return age(submission) < EAGER_FOR or submission.next_step_at <= timezone.now()


def verdict(run: Run, submission: Submission) -> Verdict | None:
    """Confirmed or refused, if its transaction says so. It must be the only write in that."""
    if not (submission.reference and is_worth_a_call(submission)):
        return None
    try:
        transaction = vendor.get_transaction(run.client, submission.reference)
    except (errors.NotFound, errors.InvalidInput):
        return None
    if transaction.failed:
        reason = " ".join(dict.fromkeys(transaction.errors))  # Amazon repeats itself
        return Verdict(State.REFUSED, reason or "Amazon gave no reason.")
    return Verdict(State.CONFIRMED) if transaction.succeeded else None


def when_unanswered(submission: Submission) -> Verdict:
    """The verdict when Amazon neither confirms nor refuses. A lost reply stays `unknown`."""
    is_processed = submission.state == State.SENT and age(submission) > PROCESSED_AFTER
    return Verdict(State.UNVERIFIABLE if is_processed else None, record_was_read=False)
