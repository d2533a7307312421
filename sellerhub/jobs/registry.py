"""The registry of jobs. Each app adds its own in its `register.py`."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from django.db import transaction
from django.db.models import QuerySet

from sellerhub.accounts.models import Account
from sellerhub.bulk import Among, write
from sellerhub.errors import Problem
from sellerhub.jobs.leases import Run
from sellerhub.jobs.models import JobState

Key = tuple[str, int | None]  # a job's name, and its account's id

HEARTBEAT = "heartbeat"
_CONNECTED = Account.objects.connected().select_related(None)  # every page reads these


@dataclass(frozen=True, kw_only=True)
class Job:
    name: str
    label: str
    run: Callable[[Run], object]
    every: timedelta
    order: int  # `sync` runs jobs in this order
    # It runs for each connected account of these kinds. With none, it runs once for all.
    kinds: Sequence[str] = ()
    # Set if handling a cancel request depends on it. It then runs in the urgent lane, and never
    # waits for a worker.
    urgent: bool = False
    # The name of the job that this one is part of. Naming or pausing that job includes this one.
    part_of: str = ""
    # After a restore, sending is paused until this job has completed a run. If a completed run does
    # not prove that Amazon has been read up to now, `has_caught_up` decides.
    awaited_after_restore: bool = False
    has_caught_up: Callable[[Run], bool] = lambda _run: True
    # A query for the ids of the accounts for which a run may have something to do. A worker passes
    # over the others.
    accounts_with_work: Callable[[], QuerySet] | None = None

    @property
    def longest_gap(self) -> timedelta:
        """The longest time between two successes under a worker that keeps up."""
        return self.every + timedelta(minutes=1)

    @property
    def family(self) -> str:
        return self.part_of or self.name


JOBS: dict[str, Job] = {}


def register(*jobs: Job) -> None:
    JOBS.update((job.name, job) for job in jobs)


def in_order(names: Iterable[str] = ()) -> list[Job]:
    """Return the named jobs, or all of them, in the order in which `sync` runs them."""
    wanted = set(names)
    if unknown := sorted(wanted - JOBS.keys()):
        raise Problem(f"There is no job {unknown[0]!r}: use one of {', '.join(sorted(JOBS))}.")
    jobs = [job for job in JOBS.values() if not wanted or {job.name, job.family} & wanted]
    return sorted(jobs, key=lambda job: job.order)


def expected(names: Collection[str] = ()) -> list[tuple[Job, Account | None]]:
    """Pair each job of `in_order` with every account for which it should be running."""
    accounts = list(_CONNECTED.all())
    pairs: list[tuple[Job, Account | None]] = []
    for job in in_order(names):
        if not job.kinds:
            pairs.append((job, None))
        pairs += [(job, account) for account in accounts if account.kind in job.kinds]
    return pairs


def states(names: Collection[str] = (), *, create: bool = True) -> list[JobState]:
    """Return the state of each job of `expected`."""
    wanted = expected(names)
    stored = JobState.objects.filter(Among("job", {job.name for job, _ in wanted}))
    known = {(state.job, state.account_id): state for state in stored}
    found = []
    for job, account in wanted:
        state = known.get((job.name, account.pk if account else None)) or JobState(job=job.name)
        state.account = account
        found.append(state)
    if create and (missing := [state for state in found if state.pk is None]):
        _create((state.job, state.account_id) for state in missing)
        return [state for state in states(names, create=False) if state.pk]
    return found


def should_run(state: JobState) -> bool:
    """Whether the job still exists, and its account, if it has one, is still connected."""
    connected = _CONNECTED.filter(pk=state.account_id or 0)
    return state.job in JOBS and (not state.account_id or connected.exists())


class Slot(NamedTuple):
    """The columns of a JobState that the dispatcher needs."""

    pk: int
    job: str
    account_id: int | None
    due_at: datetime
    queued_until: datetime | None
    leased_until: datetime | None


def timetable() -> list[Slot]:
    """Return the same jobs as `states`, without the cost of building model instances."""
    kinds = dict(_CONNECTED.values_list("pk", "kind"))
    wanted: set[Key] = {(job.name, None) for job in JOBS.values() if not job.kinds}
    wanted |= {(job.name, pk) for job in JOBS.values() for pk in kinds if kinds[pk] in job.kinds}
    slots = _stored_slots(wanted)
    if len(slots) < len(wanted):
        present = {(slot.job, slot.account_id) for slot in slots}
        keys = ((job.name, account.pk if account else None) for job, account in expected())
        _create([key for key in keys if key not in present])
        return _stored_slots(wanted)
    return slots


def _stored_slots(wanted: Collection[Key]) -> list[Slot]:
    stored = map(Slot._make, JobState.objects.values_list(*Slot._fields))
    return [slot for slot in stored if (slot.job, slot.account_id) in wanted]


def _create(keys: Iterable[Key]) -> None:
    """Store new states. Those that another process has just stored are left as they are."""
    with transaction.atomic():
        write(JobState, [{"job": job, "account_id": account_id} for job, account_id in keys])
