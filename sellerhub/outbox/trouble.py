"""Alerts for submissions that failed, or that have waited too long in any state."""

from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.jobs.leases import Run, wake
from sellerhub.outbox import states
from sellerhub.outbox.models import Submission, SubmissionQuerySet
from sellerhub.outbox.senders import SENDERS, Sender
from sellerhub.outbox.states import State

KIND = "submission"
READ_BACK_JOB = "read-back"

_WORDS: dict[str, str] = {
    State.PENDING: "is still waiting to go",
    State.SENT: "was sent, but Amazon's record could not be read since",
    State.UNKNOWN: "may not have reached Amazon",
    State.REFUSED: "was refused",
    State.DIFFERS: "was sent, but Amazon's record does not show it",
    State.WITHDRAWN: "was not sent",
}


def watch(_run: Run) -> None:
    give_up_on(Submission.objects.filter(next_step_at__lt=timezone.now()))
    refresh()


def give_up_on(submissions: SubmissionQuerySet) -> None:
    """Those of them that are `sending` have no sender any more, and only read-back can tell."""
    abandoned = submissions.filter(state=State.SENDING)
    for account_id in set(abandoned.values_list("account", flat=True)):
        reason = "SellerHub stopped while it was sending this."
        theirs = abandoned.filter(account=account_id)
        theirs.move(State.UNKNOWN, reason=reason, next_step_at=timezone.now())
        wake(READ_BACK_JOB, account_id)


def refresh() -> None:
    reconcile(KIND, [cause for sender in SENDERS.values() for cause in _causes(sender)])


def _causes(sender: Sender) -> list[Cause]:
    now = timezone.now()
    followed = Submission.objects.filter(
        account=OuterRef("account"),
        subject_kind=OuterRef("subject_kind"),
        subject_key=OuterRef("subject_key"),
        previous=OuterRef("pk"),
    )
    troubled = Submission.objects.filter(
        Q(state__in=states.IN_DOUBT)
        | Q(~Exists(followed), state__in=states.VOID)
        | Q(state=State.PENDING, created_at__lt=now - sender.longest_wait_to_go)
        | Q(state=State.SENT, sent_at__lt=now - 2 * sender.patience),
        kind=sender.kind,
        dismissed_at=None,
    )
    rows = list(troubled.defer("payload", "baseline").order_by("pk"))
    closed = sender.closed([one.subject for one in rows if one.state in states.VOID])
    return [
        Cause(
            one.subject,
            f"{sender.noun.format(one.subject_key)} {_WORDS[one.state]}. {one.reason}".strip(),
            sender.link(one.subject),
        )
        for one in rows
        if one.subject not in closed
    ]
