"""Reading what changed from Amazon itself: all of it without a queue, else what the queue missed.

searchOrders allows one call in three minutes, so a listing keeps its place from run to run.
"""

from datetime import datetime, timedelta

from django.conf import settings
from django.db.models import Exists, OuterRef
from django.utils import timezone

from seller_orders import settling, silence, sources
from seller_orders.facts import TO_SHIP, Channel, Source
from seller_orders.models import Observation, Order
from seller_orders.observing import observe
from sellerhub.jobs import leases
from sellerhub.jobs.leases import Run
from sellerhub.jobs.models import JobState
from sellerhub.outside import Node
from sellerhub.spapi import errors, orders, paging

JOB = "order-catch-up"
EVERY = timedelta(seconds=190)  # a little slower than the limit refills
OVERLAP = timedelta(minutes=2)  # Amazon lists a change a little after the time that it carries
OLDEST_OPEN_ORDER = timedelta(days=365)

# The cursor. Of the last complete listing: `caught_up`, when it began, and `until`, how far it
# reaches. Of the one under way: `began`, `after`, `reaches` and `token`. `loaded` ends the first.


def caught_up_at() -> dict[int | None, datetime]:
    """By account, the moment as of which its last complete catch-up speaks."""
    cursors = JobState.objects.filter(job=JOB).values_list("account", "cursor")
    return {
        account: datetime.fromisoformat(cursor["caught_up"])
        for account, cursor in cursors
        if "caught_up" in cursor
    }


def is_fresh(caught_up: datetime | None) -> bool:
    return caught_up is not None and abs(timezone.now() - caught_up) < settings.SCAN_FRESHNESS


def catch_up(run: Run) -> None:
    place = run.state.cursor.get("token", "")
    try:
        _list(run, place)
    except errors.Throttled as throttled:
        # Waiting for the next call is routine, unless it gets nowhere while the data is stale or
        # the job is failing: an outage's retries use the limit up too.
        is_sound = is_fresh(run.cursor("caught_up")) and not run.state.failures
        if run.state.cursor.get("token", "") == place and not is_sound:
            raise
        run.again_by(timezone.now() + timedelta(seconds=throttled.retry_in))
    except errors.InvalidInput:
        _keep_place(run, "")  # a token lives for a day
        raise
    finally:
        silence.refresh(run)


def _list(run: Run, place: str) -> None:
    now, until = timezone.now(), run.cursor("until")
    if not place:
        after = min(until, now) - OVERLAP if until else now - OLDEST_OPEN_ORDER
        run.move_cursor(began=now, after=after, reaches=now - orders.SEARCH_LAG)
    began, after = _moment(run, "began"), _moment(run, "after")

    def fetch(token: str) -> paging.Page:
        _keep_place(run, token or place)  # the pages before it are committed by now
        run.take_turn()
        page = orders.search(run.client, after, only_open=until is None, token=token or place)
        if page.updated_before and page.updated_before < _moment(run, "reaches"):
            run.move_cursor(reaches=page.updated_before)
        return page.orders, page.next_token

    for page in paging.pages(fetch):
        with run.commit():
            _store(run, page)
    reaches = _moment(run, "reaches")
    with run.commit():
        _doubt_the_unlisted(run, reaches)
        _keep_place(run, "")
        run.move_cursor(caught_up=began, until=reaches, loaded=run.cursor("loaded") or reaches)
    run.again_by(began + EVERY)


def _moment(run: Run, name: str) -> datetime:
    return datetime.fromisoformat(run.state.cursor[name])


def _keep_place(run: Run, token: str) -> None:
    run.state.cursor["token"] = token
    run.update(cursor=run.state.cursor)


def _store(run: Run, page: list[Node]) -> None:
    sightings = [sources.sighting_of(run.account.pk, one) for one in page if one["orderId"].key()]
    observe(sightings)
    if loaded := run.cursor("loaded"):
        silence.mark_unannounced(sightings, since=loaded)


def _doubt_the_unlisted(run: Run, reaches: datetime) -> None:
    """An order that only old messages show as open may have ended before the first load."""
    was_read = Observation.objects.filter(order=OuterRef("pk"), source=Source.READ)
    unlisted = Order.objects.filter(
        ~Exists(was_read), account=run.account, status__in=TO_SHIP, reread_at=None
    )
    doubted = unlisted.exclude(channel=Channel.AMAZON).exclude(changed_at__gt=reaches).locked()
    if pks := [order.pk for order in doubted]:
        Order.objects.filter(pk__in=pks).update(reread_at=reaches)
        leases.wake(settling.REREAD_JOB, run.account.pk)
