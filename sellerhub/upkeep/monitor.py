"""Pinging an outside monitor, which raises the alarm when the pings stop."""

import logging
import time
from datetime import timedelta

from django.conf import settings
from django.urls import reverse

from sellerhub import http
from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.dashboard import health
from sellerhub.jobs.leases import Run
from sellerhub.jobs.registry import Job
from sellerhub.subjects import Subject

logger = logging.getLogger(__name__)

KIND = "monitor_unreachable"
DEADLINE_SECONDS = 10.0
FAILURES_TOLERATED = 3


def ping(run: Run) -> None:
    """Ping the monitor, unless another job or queue is unhealthy.

    A failed ping does not fail the job, or the monitor's outage would make SellerHub unhealthy.
    """
    if any(check.label != JOB.label for check in health.assess().stale):
        return
    error_text = _call()
    failures = run.state.cursor.get("failures", 0) + 1 if error_text else 0
    run.update(cursor={"failures": failures})
    text = f"The monitor did not take the ping ({error_text}): check SELLERHUB_HEARTBEAT_URL."
    if error_text:
        logger.warning("%s", text)
    cause = Cause(Subject(None, "job", JOB.name), text, reverse("connections"))
    reconcile(KIND, [cause] if failures > FAILURES_TOLERATED else [])


def _call() -> str:
    """Request the monitor's URL, and return the error or "". The URL is secret and is left out."""
    until = time.monotonic() + DEADLINE_SECONDS
    try:
        status = http.exchange("GET", settings.HEARTBEAT_URL, until=until, fresh=True).status
    except http.ExchangeFailed as error:
        return error.detail
    return "" if 200 <= status < 300 else f"HTTP {status}"


JOB = Job(
    name="monitor",
    label="Ping the outside monitor",
    run=ping,
    every=timedelta(minutes=1),
    order=1000,
)
