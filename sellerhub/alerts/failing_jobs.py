"""Raises one alert for each account whose jobs keep failing, and one for each failing channel."""

from typing import Any

from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from sellerhub.accounts.models import Account
from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.alerts.models import Target
from sellerhub.errors import without_commands
from sellerhub.jobs import leases, registry
from sellerhub.jobs.leases import Run
from sellerhub.jobs.models import JobState
from sellerhub.subjects import Subject

JOB = "job-alerts"
KIND = "job_failing"
TARGET_KIND = "target_failing"
FAILURES_TOLERATED = 3


def watch(_run: Run) -> None:
    causes = []
    # the last cause wins, so an account's alert names its earliest failing job
    for state in reversed(registry.states()):
        if state.needs_person or state.failures > FAILURES_TOLERATED:
            account = state.account
            subject = account.subject if account else Subject(None, "job", state.job)
            text = f"“{registry.JOBS[state.job].label}” fails. {without_commands(state.last_error)}"
            causes.append(Cause(subject, text, reverse("connections")))
    reconcile(KIND, causes)
    reconcile(
        TARGET_KIND,
        (
            Cause(
                one.subject,
                f"Alerts do not reach {one}. {one.last_error}",
                reverse("alert-settings"),
            )
            for one in Target.objects.filter(active=True, failures__gt=FAILURES_TOLERATED)
        ),
    )


def try_again(account: Account, **_: Any) -> None:
    """Retry at once the jobs that failed on credentials, for every account of the same app."""
    same_app = Q(account=account)
    if account.application_id:
        same_app |= Q(account__application=account.application_id)
    refused = JobState.objects.filter(same_app, needs_person=True)
    if refused.update(due_at=timezone.now(), needs_person=False):
        leases.wake(JOB)
