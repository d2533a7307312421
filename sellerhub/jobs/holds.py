"""Holding one of an account's jobs back until others have each run to their end."""

from collections.abc import Callable, Iterable

from django.db.models import QuerySet

from sellerhub.accounts.models import Account
from sellerhub.jobs import leases
from sellerhub.jobs.models import JobState
from sellerhub.jobs.registry import JOBS

# For a job that may return with its work unfinished: whether its state shows that it is through.
IS_THROUGH: dict[str, Callable[[JobState], bool]] = {}


def place(job: str, account: Account, *, until: Iterable[str]) -> None:
    for awaited in until:
        JobState.objects.update_or_create(job=awaited, account=account, defaults={"holds_up": job})


def awaited(job: str) -> QuerySet[JobState]:
    return JobState.objects.filter(holds_up=job, job__in=JOBS).order_by("pk")


def reason(state: JobState) -> str:
    """Why this job may not run now, or "" if it may."""
    if not state.account_id:
        return ""
    names = awaited(state.job).filter(account=state.account_id).values_list("job", flat=True)
    if labels := ", ".join(f"“{JOBS[name].label}”" for name in names):
        return (
            "Sending is paused after a restore, until Amazon has been read back: "
            f"keep serve or sync running until these have worked once ({labels})."
        )
    return ""


def note_finished(run: leases.Run) -> None:
    state = run.state
    if state.holds_up and IS_THROUGH.get(state.job, lambda _: True)(state):
        run.update(holds_up="")
        leases.wake(state.holds_up, state.account_id)


def lift(states: QuerySet[JobState]) -> list[JobState]:
    """Stop waiting for these. Returns those that were holding something up."""
    holding = list(states.exclude(holds_up="").select_related("account"))
    JobState.objects.filter(pk__in=[state.pk for state in holding]).update(holds_up="")
    for state in holding:
        leases.wake(state.holds_up, state.account_id)
    return holding
