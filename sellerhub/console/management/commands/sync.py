from collections.abc import Iterator
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.jobs import registry, runner
from sellerhub.jobs.models import JobState
from sellerhub.ui.words import count


class Command(BaseCommand):
    help = "Run every job once, or the named ones. From cron it replaces queue and worker."

    def add_arguments(self, parser: CommandParser) -> None:
        names = ", ".join(job.name for job in registry.in_order())
        parser.add_argument("jobs", nargs="*", metavar="JOB", help=f"any of {names}")
        parser.add_argument("--account", metavar="NAME", help="leave other accounts' jobs out")

    def handle(self, *args: Any, **options: Any) -> None:
        names = {job.name for job in registry.in_order(options["jobs"])}
        if not Account.objects.exists():
            raise Problem("There is no account to sync: add one with add_account.")
        only = Account.objects.named(options["account"]) if options["account"] else None
        if only and not only.is_connected:
            self.stderr.write(f"{only} is offline or paused, so Amazon is not called for it.")
        errors: dict[tuple[Account | None, str], str] = {}
        done, idle = 0, set(options["jobs"])
        for state in _in_turn():
            if state.job not in names or (only and state.account not in (only, None)):
                continue
            idle.discard(state.job)
            outcome = runner.run(state)
            if outcome.error:
                # An account's jobs tend to fail for one cause, which is worth saying once.
                cause = outcome.error.partition(" (")[0]
                errors.setdefault((state.account, cause), f"{state}: {outcome.error}")
            elif outcome.ran:
                done += 1
            else:
                self.stderr.write(f"{state} is running in another process, and was left to it.")
        for name in sorted(idle):
            kinds = " or ".join(registry.JOBS[name].kinds)
            self.stderr.write(f"{name} did not run: it needs a connected {kinds} account.")
        if errors:
            raise Problem("\n".join(errors.values()))
        if options["verbosity"]:
            self.stdout.write(f"Ran {count(done, 'job')}.")


def _in_turn() -> Iterator[JobState]:
    """A job that is held back comes after the last of those that it waits for."""
    states = registry.states()
    while states:
        state = states.pop(0)
        awaited = [
            place
            for place, one in enumerate(states)
            if (one.holds_up, one.account) == (state.job, state.account)
        ]
        if awaited:
            states.insert(awaited[-1] + 1, state)
        else:
            yield state
