"""Obeys Kibo's rate limit. After a 429, none of the tenant's jobs calls until Kibo allows it."""

import functools
import time
from collections.abc import Callable
from datetime import timedelta

from django.db.models import Value
from django.db.models.functions import Coalesce
from django.utils import timezone

from kibo.api import errors
from kibo.api.client import DEADLINE_SECONDS, Access, Client
from kibo.models import Tenant
from sellerhub.accounts import vault
from sellerhub.errors import Problem
from sellerhub.jobs.leases import Run
from sellerhub.lenient_json import Node
from sellerhub.ui.words import duration

SHORT_PAUSE_SECONDS = 3.0  # a pause up to this long is waited out; a longer one ends the run
LONG_THROTTLE = timedelta(minutes=15)


def client_for(tenant: Tenant, *, deadline: float = DEADLINE_SECONDS) -> Client:
    access = Access(
        api_url=tenant.api_url,
        auth_url=tenant.auth_url,
        application_key=vault.unseal(tenant.sealed_application_key),
        secret=vault.unseal(tenant.sealed_secret),
        context=tenant.context,
    )
    return Client(access, deadline=deadline)


def call(tenant: Tenant, ask: Callable[[], Node]) -> Node:
    """Make one call. If Kibo asks for a short pause, wait and try once more."""
    try:
        return _call_once(tenant, ask)
    except errors.Throttled as throttled:
        if throttled.seconds > SHORT_PAUSE_SECONDS:
            raise
        time.sleep(throttled.seconds)
    return _call_once(tenant, ask)


def _call_once(tenant: Tenant, ask: Callable[[], Node]) -> Node:
    tenant.refresh_from_db(fields=["throttled_since", "throttled_until"])
    if tenant.throttled_until and tenant.is_throttled:
        raise errors.Throttled((tenant.throttled_until - timezone.now()).total_seconds())
    try:
        reply = ask()
    except errors.Throttled as throttled:
        now = timezone.now()
        tenant.row.update(
            throttled_since=Coalesce("throttled_since", Value(now)),
            throttled_until=now + timedelta(seconds=throttled.seconds),
        )
        raise
    if tenant.throttled_since:
        tenant.row.update(throttled_since=None)
    return reply


def job(work: Callable[[Run, Tenant, Client], None]) -> Callable[[Run], None]:
    """Turn a function that calls Kibo into a job.

    Being rate limited only delays the job. It counts as a failure after LONG_THROTTLE.
    """

    @functools.wraps(work)
    def run_job(run: Run) -> None:
        tenant = Tenant.of(run.account)
        if not tenant.api_url:
            return
        try:
            work(run, tenant, client_for(tenant))
        except errors.Throttled as throttled:
            now = timezone.now()
            if (waited := now - (tenant.throttled_since or now)) > LONG_THROTTLE:
                raise Problem(
                    f"Kibo's rate limit has been used up for {duration(waited)}: "
                    "look for another application that uses up the tenant's calls."
                ) from None
            run.again_by(now + timedelta(seconds=throttled.seconds))

    return run_job
