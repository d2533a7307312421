"""One alert for each account whose jobs keep failing, and for each target that does."""

from django.urls import reverse

from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.alerts.models import Target
from sellerhub.jobs import registry
from sellerhub.jobs.leases import Run
from sellerhub.staff.subjects import Subject

KIND = "job_failing"
TARGET_KIND = "target_failing"
FAILURES_TOLERATED = 3


def watch(_run: Run) -> None:
    causes = []
    for state in reversed(registry.states()):  # so that the earliest job speaks for its account
        if state.needs_person or state.failures > FAILURES_TOLERATED:
            account = state.account
            subject = account.subject if account else Subject(None, "job", state.job)
            text = f"“{registry.JOBS[state.job].label}” fails. {state.last_error}"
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
