"""The job that pulls Kibo's list of events, for those whose delivery never arrived."""

from dataclasses import asdict, dataclass
from datetime import UTC, datetime, timedelta

from django.utils import timezone

from kibo import calling, errors, receiving
from kibo.client import Client
from kibo.models import Tenant
from notifications import applying
from sellerhub.errors import Problem
from sellerhub.jobs.leases import Run
from sellerhub.outside import Node

JOB = "kibo-pull"
PAGE_SIZE = 200
OVERLAP = timedelta(minutes=15)
FIRST_LOOK_BACK = timedelta(days=1)


@dataclass
class _Pass:
    """One reading of the list. It is saved with each page, so a long one outlasts its turn."""

    began: str
    items: int = 0
    pages: int = 0
    # Kibo's documents leave open whether `startIndex` counts items, and whether the filter works.
    by_pages: bool = False
    filtered: bool = True


@dataclass(frozen=True)
class _Page:
    bodies: list[bytes]
    total: int | None


@calling.job
def pull(run: Run, tenant: Tenant, client: Client) -> None:
    since = (run.cursor("since") or tenant.account.created_at - FIRST_LOOK_BACK) - OVERLAP
    progress = _Pass(**run.state.cursor.get("pass", {"began": timezone.now().isoformat()}))

    def ask(index: int) -> _Page:
        return _ask(tenant, client, progress, index=index, since=since)

    previous: list[bytes] = []
    while True:
        run.take_turn()
        page = ask(progress.pages if progress.by_pages else progress.items)
        if not page.bodies or page.bodies == previous:
            break
        progress.items, progress.pages = progress.items + len(page.bodies), progress.pages + 1
        is_last = page.total is not None and progress.items >= page.total
        if progress.pages == 1 and not is_last:
            # From the second item on, the first page shows again. On the second page it does not.
            progress.by_pages = set(page.bodies).isdisjoint(ask(1).bodies)
        _store(run, tenant, page.bodies, progress)
        if is_last:
            break
        previous = page.bodies
    run.state.cursor.pop("pass", None)
    if page.total is not None and progress.items < page.total:
        run.move_cursor()
        raise Problem(
            f"Kibo lists {page.total:,} events but gave only {progress.items:,}: "
            "the list will be read again from its start."
        )
    run.move_cursor(since=datetime.fromisoformat(progress.began))


def _ask(tenant: Tenant, client: Client, progress: _Pass, *, index: int, since: datetime) -> _Page:
    query: dict[str, str | int] = {"startIndex": index, "pageSize": PAGE_SIZE}
    if progress.filtered:
        query["filter"] = f"createDate gt {since.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"
        query["sortBy"] = "createDate asc"
    try:
        reply = calling.call(tenant, lambda: client.events(query))
    except errors.Rejected:
        if progress.filtered and not progress.pages:
            progress.filtered = False
            return _ask(tenant, client, progress, index=index, since=since)
        reply = Node()
    if not (reply["items"] or reply["totalCount"]):
        raise Problem(f"{tenant.api_url} gives no list of events: check the API address.")
    return _Page([item.dumps().encode() for item in reply["items"]], reply["totalCount"].integer())


def _store(run: Run, tenant: Tenant, bodies: list[bytes], progress: _Pass) -> None:
    with run.commit():
        stored = receiving.store(tenant, bodies)
        run.state.cursor["pass"] = asdict(progress)
        run.move_cursor()
        times = filter(None, (row["event_time"] for row in stored.fresh.values()))
        if any(at > tenant.account.created_at for at in times):
            tenant.row.filter(undelivered_since=None).update(undelivered_since=timezone.now())
    applying.apply(stored.ids)
