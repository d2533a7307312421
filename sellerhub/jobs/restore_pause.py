"""Pauses one of an account's jobs after a restore, until certain others have completed a run."""

from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils import timezone

from sellerhub.accounts.models import Account
from sellerhub.bulk import Among
from sellerhub.jobs import leases
from sellerhub.jobs.models import JobState
from sellerhub.jobs.registry import JOBS


def start(job: str, account: Account, *, until: Iterable[str], not_before: datetime) -> None:
    """Pause `job` until each of the others has had a whole run that began after `not_before`."""
    hold = {"holds_up": job, "holds_up_until": not_before}
    for awaited in until:
        JobState.objects.update_or_create(job=awaited, account=account, defaults=hold)


def awaited(job: str) -> QuerySet[JobState]:
    """Return the states of the jobs that the paused `job` is waiting for."""
    return JobState.objects.filter(Among("job", JOBS), holds_up=job).order_by("pk")


class Pause(NamedTuple):
    reason: str
    is_planned: bool  # the minimum length of the pause has not passed yet


def pause_of(state: JobState) -> Pause | None:
    """Return why this job is paused, or None if it may run."""
    if not state.account_id:
        return None
    of_account = awaited(JOBS[state.job].family).filter(account=state.account_id)
    if not (holding := dict(of_account.values_list("job", "holds_up_until"))):
        return None
    until = next(iter(holding.values()))
    if until and until > timezone.now():
        local = until.astimezone(timezone.get_default_timezone())
        reason = (
            f"Sending is paused after a restore, until {local:%H:%M %Z} at least: Amazon may still "
            "be processing what was sent before it. An administrator can end the pause sooner."
        )
        return Pause(reason, is_planned=True)
    labels = ", ".join(f"“{JOBS[name].label}”" for name in holding)
    reason = (
        "Sending is paused after a restore, until Amazon has been read back: "
        f"these have to work once ({labels})."
    )
    return Pause(reason, is_planned=False)


def record_completed_run(run: leases.Run) -> None:
    """After a completed run, stop waiting for this job if it has read Amazon up to now."""
    state = run.state
    if not state.holds_up:
        return
    if state.holds_up_until and run.started_at < state.holds_up_until:
        run.again_by(state.holds_up_until)
    elif JOBS[state.job].has_caught_up(run):
        run.update(holds_up="", holds_up_until=None)
        _wake_paused(state)


def lift(states: QuerySet[JobState]) -> list[JobState]:
    """Stop waiting for these jobs, and return those that were being waited for."""
    holding = list(states.exclude(holds_up="").select_related("account"))
    rows = JobState.objects.filter(pk__in=[state.pk for state in holding])
    rows.update(holds_up="", holds_up_until=None)
    for state in holding:
        _wake_paused(state)
    return holding


def _wake_paused(state: JobState) -> None:
    for job in JOBS.values():
        if job.family == state.holds_up:
            leases.wake(job.name, state.account_id)
