from collections.abc import Iterator
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.jobs import dispatch, lane, registry, runner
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
        dispatch.recover()
        states = [
            state for state in _states_in_order(names) if not only or state.account in (only, None)
        ]
        errors: dict[tuple[Account | None, str], str] = {}
        notes: set[str] = set()
        done, idle = 0, set(options["jobs"]) - {state.job for state in states}
        for state, outcome in _run(states).items():
            if outcome.pause and outcome.pause.is_planned:
                notes.add(f"{state.account}: {outcome.error}")
            elif outcome.error:
                # An account's jobs often fail for the same cause, so report each cause once.
                cause = outcome.error.partition(" (")[0]
                errors.setdefault((state.account, cause), f"{state}: {outcome.error}")
            elif outcome.ran:
                done += 1
            else:
                self.stderr.write(f"{state} is running in another process, and was left to it.")
        for note in sorted(notes):
            self.stderr.write(note)
        for name in sorted(idle):
            kinds = " or ".join(registry.JOBS[name].kinds)
            self.stderr.write(f"{name} did not run: it needs a connected {kinds} account.")
        if errors:
            raise Problem("\n".join(errors.values()))
        if options["verbosity"]:
            self.stdout.write(f"Ran {count(done, 'job')}.")


def _run(states: list[JobState]) -> dict[JobState, runner.Outcome]:
    """Run the jobs in order. If that takes long, the urgent lane runs urgent jobs meanwhile."""
    with lane.beside_sync(states) as urgent:
        return {state: urgent.run_for_sync(state) for state in states}


def _states_in_order(names: set[str]) -> Iterator[JobState]:
    """Yield the jobs in order, with a paused job moved after those that it is waiting for."""
    states = registry.states(names)
    while states:
        state = states.pop(0)
        awaited = [
            index
            for index, one in enumerate(states)
            if (one.holds_up, one.account) == (registry.JOBS[state.job].family, state.account)
        ]
        if awaited:
            states.insert(awaited[-1] + 1, state)
        else:
            yield state
