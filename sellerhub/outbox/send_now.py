"""Sending before a command exits, for its `--send` option."""

import time
from collections.abc import Iterable

from sellerhub.accounts.models import Account
from sellerhub.jobs import leases, registry, runner
from sellerhub.outbox import readback, sending, states
from sellerhub.outbox.explanations import explain
from sellerhub.outbox.models import Submission
from sellerhub.outbox.senders import SENDERS
from sellerhub.outbox.states import State

POLL_SECONDS = 0.5


def deliver(account: Account) -> str:
    """Run the outbox, or wait for the process that is running it. Returns what failed, if any."""
    of_all = registry.states([sending.JOB, readback.JOB])
    jobs = {state.job: state for state in of_all if state.account == account}
    under_way = Submission.objects.filter(account=account, state__in=states.UNSENT)
    ends = time.monotonic() + 2 * leases.LEASE.total_seconds()
    outcome = runner.run(jobs[sending.JOB])
    while not outcome.ran and under_way.exists() and time.monotonic() < ends:
        time.sleep(POLL_SECONDS)
        outcome = runner.run(jobs[sending.JOB])
    return outcome.error or runner.run(jobs[readback.JOB]).error


def failures(submissions: Iterable[Submission]) -> list[str]:
    """For each submission that Amazon is not known to have taken: its state, and what to do."""
    failed = (one for one in submissions if one.state not in (State.SENT, *states.COMPLETED))
    return [_in_words(one) for one in failed]


def _in_words(submission: Submission) -> str:
    explanation = explain(submission)
    title = SENDERS[submission.kind].noun.format(submission.subject_key)
    parts = (f"{title}: {explanation.label}.", submission.reason, explanation.advice)
    return " ".join(filter(None, parts))
