"""Reading what changed from Amazon itself: all of it without a queue, else what the queue missed.

searchOrders allows one call in three minutes, so a listing keeps its place from run to run.
"""

from dataclasses import replace
from datetime import datetime, timedelta

from django.conf import settings
from django.db.models import Exists, OuterRef
from django.utils import timezone

from seller_orders.cases import case_state
from seller_orders.facts import TO_SHIP, Channel, Source
from seller_orders.models import Observation, Order
from seller_orders.sync import inputs, missed_notifications, order_search
from seller_orders.sync.listing import Endless, Listing
from seller_orders.sync.observations import Sighting, observe
from sellerhub.jobs import leases
from sellerhub.jobs.leases import Run
from sellerhub.jobs.models import JobState
from sellerhub.lenient_json import Node
from sellerhub.spapi import errors, orders

JOB = "order-catch-up"
EVERY = timedelta(seconds=190)  # a little slower than the limit refills
OVERLAP = timedelta(minutes=2)  # Amazon lists a change a little after the time that it carries
OLDEST_OPEN_ORDER = timedelta(days=365)

# The cursor. Of the last complete listing: `caught_up`, when it began, and `until`, how far it
# reaches. Of the one under way: the fields of `Listing`. `loaded` is where the first ended.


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
        _list(run)
    except errors.Throttled as throttled:
        # Waiting for the next call is routine, unless it gets nowhere while the data is stale or
        # the job is failing: an outage's retries use the limit up too.
        is_sound = is_fresh(run.cursor("caught_up")) and not run.state.failures
        if run.state.cursor.get("token", "") == place and not is_sound:
            raise
        run.again_by(timezone.now() + timedelta(seconds=throttled.retry_in))
    finally:
        missed_notifications.refresh(run)


def _list(run: Run) -> None:
    """Store each page together with the listing's new place, so that a run may end anywhere."""
    is_under_way = run.state.cursor.get("token")
    listing = Listing.from_cursor(run.state.cursor) if is_under_way else _new_listing(run)
    while True:
        run.take_turn()
        page, listing = _next_page(run, listing)
        with run.commit():
            _store(run, page)
            if not listing.token:
                break
            _keep_place(run, listing)
    # A transaction of its own, because each may lock orders only once, in their fixed order.
    with run.commit():
        _finish(run, listing)


def _new_listing(run: Run) -> Listing:
    now, until = timezone.now(), run.cursor("until")
    after = min(until, now) - OVERLAP if until else now - OLDEST_OPEN_ORDER
    return Listing(began=now, after=after, reaches=now - orders.SEARCH_LAG)


def _next_page(run: Run, listing: Listing) -> tuple[list[Node], Listing]:
    is_first_load = run.cursor("until") is None
    try:
        page = order_search.fetch(run, listing.after, only_open=is_first_load, token=listing.token)
        return page.orders, listing.after_page(page)
    except errors.InvalidInput:
        # A 400 may pass, so a token that can still be alive is tried in one more run.
        is_dead = listing.token_was_refused or timezone.now() - listing.began > orders.TOKEN_LIFE
        token = "" if is_dead else listing.token
        _keep_place(run, replace(listing, token=token, token_was_refused=True))
        raise
    except Endless:
        _keep_place(run, replace(listing, token=""))
        raise


def _keep_place(run: Run, listing: Listing) -> None:
    run.state.cursor |= listing.to_cursor()
    run.update(cursor=run.state.cursor)


def _finish(run: Run, listing: Listing) -> None:
    _doubt_the_unlisted(run, listing.reaches)
    _keep_place(run, listing)
    loaded = run.cursor("loaded") or listing.reaches
    run.move_cursor(caught_up=listing.began, until=listing.reaches, loaded=loaded)
    run.again_by(listing.began + EVERY)


def _store(run: Run, page: list[Node]) -> None:
    sightings = [inputs.sighting_of(run.account.pk, one) for one in page if one["orderId"].key()]
    if not sightings:
        return
    observe(sightings)
    if loaded := run.cursor("loaded"):
        missed_notifications.mark_unannounced(sightings, since=loaded)
    _ask_for_statuses(run, [one for one in sightings if not one.seen.facts.status])


def _ask_for_statuses(run: Run, sightings: list[Sighting]) -> None:
    """Have these orders read one by one. Until then Scan gives them no OK: they may have ended."""
    if not sightings:
        return
    listed = Order.objects.filter(
        account=run.account, order_id__in=[one.order_id for one in sightings]
    )
    listed.update(reread_at=timezone.now() - EVERY)
    # The latest time is read first.
    requested = [one.order_id for one in sightings if one.seen.facts.asks_to_cancel]
    listed.filter(order_id__in=requested).update(reread_at=timezone.now())
    leases.wake(case_state.REREAD_JOB, run.account.pk)


def _doubt_the_unlisted(run: Run, reaches: datetime) -> None:
    """An order that only old messages show as open may have ended before the first load."""
    was_read = Observation.objects.filter(order=OuterRef("pk"), source=Source.READ)
    unlisted = Order.objects.filter(
        ~Exists(was_read), account=run.account, status__in=TO_SHIP, reread_at=None
    )
    doubted = unlisted.exclude(channel=Channel.AMAZON).exclude(changed_at__gt=reaches).locked()
    if pks := [order.pk for order in doubted]:
        Order.objects.filter(pk__in=pks).update(reread_at=reaches)
        leases.wake(case_state.REREAD_JOB, run.account.pk)


def has_caught_up(run: Run) -> bool:
    """A run can return between two pages, to wait for searchOrders' rate limit."""
    return "caught_up" in run.state.cursor
