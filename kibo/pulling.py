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


@calling.job
def pull(run: Run, tenant: Tenant, client: Client) -> None:
    since = (run.cursor("since") or tenant.account.created_at - FIRST_LOOK_BACK) - OVERLAP
    progress = _Pass(**run.state.cursor.get("pass", {"began": timezone.now().isoformat()}))
    previous: list[bytes] = []
    while True:
        run.take_turn()
        page = _ask(tenant, client, progress, since)
        bodies = [item.dumps().encode() for item in page["items"]]
        total = page["totalCount"].integer()
        if bodies and bodies != previous:
            progress.items, progress.pages = progress.items + len(bodies), progress.pages + 1
            _store(run, tenant, bodies, progress)
            previous = bodies
        elif total is None or progress.items >= total:
            break
        elif progress.pages and not progress.by_pages:
            progress.by_pages = True
        else:
            run.state.cursor.pop("pass", None)
            run.move_cursor()
            raise Problem(
                f"Kibo lists {total:,} events but gave only {progress.items:,}: "
                "the list will be read again from its start."
            )
        if total is not None and progress.items >= total:
            break
    run.state.cursor.pop("pass", None)
    run.move_cursor(since=datetime.fromisoformat(progress.began))


def _ask(tenant: Tenant, client: Client, progress: _Pass, since: datetime) -> Node:
    query: dict[str, str | int] = {
        "startIndex": progress.pages if progress.by_pages else progress.items,
        "pageSize": PAGE_SIZE,
    }
    if progress.filtered:
        query["filter"] = f"createDate gt {since.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"
        query["sortBy"] = "createDate asc"
    try:
        page = calling.call(tenant, lambda: client.events(query))
    except errors.Rejected:
        if progress.filtered and not progress.pages:
            progress.filtered = False
            return _ask(tenant, client, progress, since)
        page = Node()
    if not (page["items"] or page["totalCount"]):
        raise Problem(f"{tenant.api_url} gives no list of events: check the API address.")
    return page


def _store(run: Run, tenant: Tenant, bodies: list[bytes], progress: _Pass) -> None:
    with run.commit():
        stored = receiving.store(tenant, bodies)
        run.state.cursor["pass"] = asdict(progress)
        run.move_cursor()
        added_at = tenant.account.created_at
        if any(row.event_time and row.event_time > added_at for row in stored.rows):
            tenant.row.filter(undelivered_since=None).update(undelivered_since=timezone.now())
    applying.apply(stored.ids)
