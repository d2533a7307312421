"""Passes over the due jobs that have nothing to do, for all accounts in one query.

A run costs a task or a thread, a connection and two commits, and each account has five a minute.
"""

from collections.abc import Iterable
from datetime import timedelta

from django.utils import timezone

from sellerhub.accounts.models import Account
from sellerhub.jobs.models import JobState
from sellerhub.jobs.registry import JOBS


def pass_over(names: Iterable[str]) -> bool:
    """Record a success for each account that has no work for these jobs. Return whether any did.

    Looking for work and recording are one statement, so a `wake` in between cannot be lost.
    """
    passed = 0
    for job in (JOBS[name] for name in set(names)):
        if not job.accounts_with_work:
            continue
        now = timezone.now()
        # After a failure, a gap or a restore, only a real run may say how things stand.
        routine = JobState.objects.filter(
            job=job.name,
            account__in=Account.objects.connected(),
            due_at__lte=now,
            leased_until=None,
            last_error="",
            last_success_at__gt=now - job.longest_gap,
        ).exclude(account__in=JobState.objects.exclude(holds_up="").values("account"))
        # Due next on the whole minute, so that accounts fall into step and share this query.
        due_at = now + job.every - timedelta(seconds=now.timestamp()) % job.every
        passed += routine.exclude(account__in=job.accounts_with_work()).update(
            due_at=due_at, queued_until=None, last_success_at=now, by_sync=False
        )
    return bool(passed)
