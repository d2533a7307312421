"""Alerts for submissions that failed, or that have waited too long in any state."""

from django.db.models import Q
from django.dispatch import Signal
from django.utils import timezone

from sellerhub.accounts.models import Account
from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.alerts.models import Alert
from sellerhub.jobs.leases import Run, wake
from sellerhub.outbox import senders, states
from sellerhub.outbox.models import Submission, SubmissionQuerySet, has_successor
from sellerhub.outbox.senders import SENDERS, Sender
from sellerhub.outbox.states import State

KIND = "submission"
# Sent whenever submissions may have failed, so that apps can update what depends on them.
refreshed = Signal()

_STATE_TEXT: dict[str, str] = {
    State.PENDING: "is still waiting to go",
    State.SENT: "was sent, but Amazon's record could not be read since",
    State.UNKNOWN: "may not have reached Amazon",
    State.REFUSED: "was refused",
    State.DIFFERS: "was sent, but Amazon's record does not show it",
    State.WITHDRAWN: "was not sent",
}


def watch(_run: Run) -> None:
    mark_abandoned(Submission.objects.filter(next_step_at__lt=timezone.now()))
    refresh()


def mark_abandoned(submissions: SubmissionQuerySet) -> None:
    """Mark those in `sending` as `unknown`, because the process sending them has stopped.

    Only a read-back can tell whether they reached Amazon.
    """
    abandoned = submissions.filter(state=State.SENDING)
    for account_id, kind in set(abandoned.values_list("account", "kind")):
        reason = "SellerHub stopped while it was sending this."
        group = abandoned.filter(account=account_id, kind=kind)
        group.move(State.UNKNOWN, reason=reason, next_step_at=timezone.now())
        wake(senders.read_back_job(kind), account_id)


def refresh(only: Account | None = None) -> None:
    """Open and close the alerts of one account, or of all."""
    submissions, among = Submission.objects.all(), None
    if only:
        submissions = submissions.filter(account=only)
        among = {alert.subject for alert in Alert.objects.open().filter(kind=KIND, account=only)}
    unfinished = submissions.filter(state__in=_STATE_TEXT, dismissed_at=None)
    kinds = set(unfinished.values_list("kind", flat=True).distinct())
    involved = (sender for sender in SENDERS.values() if sender.kind in kinds)
    causes = [cause for sender in involved for cause in _causes(sender, submissions)]
    if among is None or among or causes:
        reconcile(KIND, causes, among=among)
    refreshed.send(Submission)


def _causes(sender: Sender, submissions: SubmissionQuerySet) -> list[Cause]:
    now = timezone.now()
    long_ago = now - sender.alert_after
    # A submission that was just requeued without an error does not count as stuck.
    is_stuck = Q(created_at__lt=long_ago) & (~Q(reason="") | Q(changed_at__lt=long_ago))
    failed_or_stuck = submissions.filter(
        Q(state__in=states.IN_DOUBT)
        | Q(~has_successor(), state__in=states.VOID)
        | Q(is_stuck, state=State.PENDING)
        | Q(state=State.SENT, sent_at__lt=now - 2 * sender.confirm_within),
        kind=sender.kind,
        dismissed_at=None,
    )
    rows = list(failed_or_stuck.defer("payload", "baseline").order_by("pk"))
    closed = sender.closed([one.subject for one in rows if one.state in states.VOID])
    return [
        Cause(
            one.subject,
            f"{sender.noun.format(one.subject_key)} {_STATE_TEXT[one.state]}. {one.reason}".strip(),
            sender.link(one.subject),
        )
        for one in rows
        if one.subject not in closed
    ]
