"""Makes restored data safe to act on, since more may have been sent to Amazon after the backup."""

from collections.abc import Callable
from datetime import datetime, timedelta

from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from sellerhub.accounts.models import Account
from sellerhub.alerts import summary
from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.jobs import registry, restore_pause
from sellerhub.jobs.leases import Run
from sellerhub.jobs.models import JobState
from sellerhub.jobs.runner import RELEASED
from sellerhub.outbox import alerts, sending, states
from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State
from sellerhub.staff import audit
from sellerhub.upkeep.models import INSTALLATION

JOB = "restore-alerts"
KIND = "sending_paused"
WHILE_PAUSED = timedelta(seconds=10)
# A write sent just before the restore may take this long to show in Amazon's record.
PROCESSING_TIME = timedelta(minutes=15)
REASON = "It was unsent in a backup that has been restored, and may have been sent since."

# Each is given the submissions that are about to become unknown, and the backup's time.
Step = Callable[[QuerySet[Submission], datetime], None]
_STEPS: list[Step] = []


def register(*steps: Step) -> None:
    _STEPS.extend(steps)


def prepare(backed_up_at: datetime) -> int:
    """Mark unsent submissions as unknown, and pause sending until Amazon has been read again.

    Call it inside the restore's transaction. Returns how many submissions became unknown.
    """
    now = timezone.now()
    # A job that is running now loses its lease, and with it the right to commit.
    JobState.objects.update(queued_until=None, due_at=now, **RELEASED)
    unsent = Submission.objects.filter(state__in=states.UNSENT)
    for step in _STEPS:
        step(unsent, backed_up_at)
    # `unknown` can be reached only through `sending`.
    unsent.filter(state=State.PENDING).move(State.SENDING, sent_at=now)
    in_doubt: int = unsent.move(State.UNKNOWN, reason=REASON, dismissed_at=None)
    Submission.objects.filter(state__in=states.UNCONFIRMED).update(next_step_at=now)
    for account in Account.objects.at_amazon().exclude(application=None):
        restore_pause.start(
            sending.JOB, account, until=_awaited_jobs(account), not_before=now + PROCESSING_TIME
        )
    text = f"Restored the backup of {backed_up_at:%Y-%m-%d %H:%M} UTC."
    audit.record(user=None, subject=INSTALLATION, action="restored", text=text)
    summary.skip_those_due()
    alerts.refresh()
    refresh_alerts()
    return in_doubt


def _awaited_jobs(account: Account) -> list[str]:
    account_jobs = (job for job in registry.in_order() if account.kind in job.kinds)
    return [job.name for job in account_jobs if job.awaited_after_restore]


def watch(run: Run) -> None:
    if restore_pause.awaited(sending.JOB).filter(account__active=True).exists():
        run.again_by(timezone.now() + WHILE_PAUSED)
    refresh_alerts()


def refresh_alerts() -> None:
    paused = Account.objects.connected().filter(
        pk__in=restore_pause.awaited(sending.JOB).values("account")
    )
    pauses = {one: restore_pause.pause_of(JobState(job=sending.JOB, account=one)) for one in paused}
    link = reverse("connections")
    reconcile(KIND, [Cause(one.subject, why.reason, link) for one, why in pauses.items() if why])
