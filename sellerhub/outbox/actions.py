"""Submitting, withdrawing and dismissing. Each commits together with its audit entry."""

from django.db import IntegrityError, transaction
from django.utils import timezone

from sellerhub.errors import Problem
from sellerhub.jobs import leases
from sellerhub.outbox import alerts, senders, states
from sellerhub.outbox.models import NO_PREVIOUS, Submission
from sellerhub.outbox.states import State
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.subjects import Subject, columns


class AlreadySubmitted(Problem):
    """Another submission for the subject came first, from a double click or another user."""

    def __init__(self, winner: Submission | None) -> None:
        super().__init__("Another one was submitted first, so this one was not sent.")
        self.winner = winner


def latest(subject: Subject) -> Submission | None:
    return (
        Submission.objects.about(subject).select_related("created_by").order_by("previous").last()
    )


def require_latest(subject: Subject, previous: int) -> None:
    """Raise unless `previous` is the subject's latest submission and has left the queue."""
    last = latest(subject)
    if (last.pk if last else NO_PREVIOUS) != previous:
        raise AlreadySubmitted(last)
    if last and last.state in states.UNSENT:
        raise Problem(
            "The last one has not reached Amazon yet, so this one was not sent: "
            "wait for it, or withdraw it."
        )


def submit(
    *,
    kind: str,
    subject: Subject,
    previous: int,
    revision: int,
    payload: object,
    summary: str,
    user: User | None,
) -> Submission:
    """Queue a write to Amazon.

    `previous` and `revision` are the last submission and the subject's revision that the user saw.
    Only one submission can follow `previous`, so a double click queues one.
    """
    try:
        with transaction.atomic():
            require_latest(subject, previous)
            submission: Submission = Submission.objects.create(
                kind=kind,
                previous=previous,
                revision=revision,
                payload=payload,
                summary=summary,
                created_by=user,
                created_through=audit.token_actor(),
                **columns(subject),
            )
            audit.record(user=user, subject=subject, action="submitted", text=summary)
    except IntegrityError:
        raise AlreadySubmitted(latest(subject)) from None
    del submission.payload  # callers keep thousands of these; it is read again if it is needed
    leases.wake(senders.send_job(kind), subject.account_id)
    if previous != NO_PREVIOUS:  # close the previous submission's alert, if it has one
        transaction.on_commit(alerts.refresh, robust=True)
    return submission


def withdraw(submission: Submission, *, user: User) -> None:
    with transaction.atomic():
        reason = f"{user} withdrew it."
        if not submission.row.move(State.WITHDRAWN, reason=reason, dismissed_at=timezone.now()):
            raise Problem(
                "It is no longer waiting, so it cannot be withdrawn: see its state below."
            )
        text = f"Withdrew: {submission.summary}"
        audit.record(user=user, subject=submission.subject, action="withdrew", text=text)
    alerts.refresh()


def dismiss(submission: Submission, *, user: User) -> None:
    """Close the alert of a failure that was dealt with elsewhere. The state does not change."""
    if not submission.can_be_dismissed:
        raise Problem("It has no alert to dismiss.")
    with transaction.atomic():
        submission.row.update(dismissed_at=timezone.now())
        text = f"Dismissed the alert “{submission.get_state_display()}”."
        audit.record(user=user, subject=submission.subject, action="dismissed", text=text)
    alerts.refresh()
