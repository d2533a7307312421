"""The job that pulls Kibo's list of events, to catch those that were never delivered."""

from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime, timedelta

from django.utils import timezone

from kibo.api import errors, throttle
from kibo.api.client import Client
from kibo.events import receive
from kibo.models import Tenant
from notifications.inbox import apply
from sellerhub.errors import Problem
from sellerhub.jobs.leases import Run
from sellerhub.text import digest

JOB = "kibo-pull"
PAGE_SIZE = 200
OVERLAP = timedelta(minutes=15)
FIRST_LOOK_BACK = timedelta(days=1)
REFUSALS_BEFORE_RESTART = 3


@dataclass(frozen=True)
class _Page:
    bodies: list[bytes]
    total: int | None

    @property
    def hashes(self) -> list[str]:
        return [digest(body)[:16] for body in self.bodies]


@dataclass
class _Pass:
    """Progress through Kibo's event list.

    It is saved after each call, so a run can stop anywhere.
    """

    began: str
    items: int = 0
    pages: int = 0
    last_page: list[str] = field(default_factory=list)  # the hashes of its events
    refusals: int = 0  # how often in a row Kibo has refused the next call
    # Kibo's documents leave open whether `startIndex` counts items, and whether the filter works.
    by_pages: bool | None = None
    filtered: bool = True

    @property
    def must_test_index(self) -> bool:
        """Whether the next call is the one that finds out what `startIndex` counts."""
        return self.pages == 1 and self.by_pages is None

    @property
    def next_index(self) -> int:
        return self.pages if self.by_pages or self.must_test_index else self.items


@throttle.job
def pull(run: Run, tenant: Tenant, client: Client) -> None:
    """Store the events that Kibo has listed since the last complete pass."""
    progress = _Pass(**run.state.cursor.get("pass", {"began": timezone.now().isoformat()}))
    since = _since(run, tenant, datetime.fromisoformat(progress.began))
    while True:
        run.checkpoint()
        try:
            page = _read_page(tenant, client, progress, since=since)
        except (errors.RequestRefused, errors.NotFound) as error:
            if not progress.filtered:
                _note_refusal(run, progress)
                raise _no_list(tenant) if isinstance(error, errors.NotFound) else error from None
            # Kibo refused the filter. The unfiltered list is different, so start from its top.
            progress = _Pass(began=progress.began, filtered=False)
            _save(run, progress)
            continue
        progress.refusals = 0
        if progress.must_test_index:
            # If startIndex=1 counts items, this page overlaps the first. If pages, it does not.
            progress.by_pages = set(progress.last_page).isdisjoint(page.hashes)
            _save(run, progress)
            continue
        if not page.bodies or page.hashes == progress.last_page:
            break
        _store(run, tenant, page, progress)
        if page.total is not None and progress.items >= page.total:
            break
    if page.total is not None and progress.items < page.total:
        _save(run, None)
        raise Problem(
            f"Kibo lists {page.total:,} events but gave only {progress.items:,}: "
            "the list will be read again from its start."
        )
    run.state.cursor.pop("pass", None)
    run.move_cursor(since=datetime.fromisoformat(progress.began))


def _since(run: Run, tenant: Tenant, began: datetime) -> datetime:
    """The time from which a pass that began at `began` asks for events."""
    last = run.cursor("since") or tenant.account.created_at - FIRST_LOOK_BACK
    if last > began:  # the clock was ahead during the last pass, so its real time is unknown
        last = began - FIRST_LOOK_BACK
    return last - OVERLAP


def _read_page(tenant: Tenant, client: Client, progress: _Pass, *, since: datetime) -> _Page:
    query: dict[str, str | int] = {"startIndex": progress.next_index, "pageSize": PAGE_SIZE}
    if progress.filtered:
        query["filter"] = f"createDate gt {since.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"
        query["sortBy"] = "createDate asc"
    reply = throttle.call(tenant, lambda: client.events(query))
    if not (reply["items"] or reply["totalCount"]):
        raise _no_list(tenant)
    return _Page([item.dumps().encode() for item in reply["items"]], reply["totalCount"].integer())


def _no_list(tenant: Tenant) -> Problem:
    return Problem(f"{tenant.api_url} gives no list of events: check the API address.")


def _note_refusal(run: Run, progress: _Pass) -> None:
    """Count a refused call. After several, restart the pass, so that newer events still arrive."""
    progress.refusals += 1
    should_continue = progress.pages and progress.refusals < REFUSALS_BEFORE_RESTART
    _save(run, progress if should_continue else None)


def _save(run: Run, progress: _Pass | None) -> None:
    """Save the pass for the next run. With None, that run starts a new pass."""
    run.state.cursor.pop("pass", None)
    if progress:
        run.state.cursor["pass"] = asdict(progress)
    run.move_cursor()


def _store(run: Run, tenant: Tenant, page: _Page, progress: _Pass) -> None:
    """Store and apply a page of events. A new one among them means that a delivery was missed."""
    progress.items += len(page.bodies)
    progress.pages += 1
    progress.last_page = page.hashes
    with run.commit():
        stored = receive.store(tenant, page.bodies)
        _save(run, progress)
        times = filter(None, (row["event_time"] for row in stored.fresh.values()))
        if any(at > tenant.account.created_at for at in times):
            tenant.row.filter(undelivered_since=None).update(undelivered_since=timezone.now())
    apply.apply(stored.ids)
