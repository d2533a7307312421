"""The catch-up job, which lists changed orders with searchOrders.

It finds what notifications missed, and without a queue it is the only source of changes. Amazon
allows one call in three minutes, so a listing saves its position and continues in the next run.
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
from seller_orders.sync.observations import NewObservation, observe
from sellerhub.jobs import leases
from sellerhub.jobs.leases import Run
from sellerhub.jobs.models import JobState
from sellerhub.lenient_json import Node
from sellerhub.spapi import errors, orders

JOB = "order-catch-up"
EVERY = timedelta(seconds=190)  # a little slower than the limit refills
OVERLAP = timedelta(minutes=2)  # Amazon lists a change a little after the time that it carries
OLDEST_OPEN_ORDER = timedelta(days=365)

# The job's cursor holds the fields of the `Listing` in progress, and three times:
#   caught_up  when the last complete listing began
#   until      the end of the period that it covered
#   loaded     the end of the period that the very first listing covered


def caught_up_at() -> dict[int | None, datetime]:
    """Return when each account's last complete listing began, by account id."""
    cursors = JobState.objects.filter(job=JOB).values_list("account", "cursor")
    return {
        account: datetime.fromisoformat(cursor["caught_up"])
        for account, cursor in cursors
        if "caught_up" in cursor
    }


def is_fresh(caught_up: datetime | None) -> bool:
    """Whether a catch-up at that time is recent enough for Scan to answer OK."""
    return caught_up is not None and abs(timezone.now() - caught_up) < settings.SCAN_FRESHNESS


def catch_up(run: Run) -> None:
    """Continue the account's listing, or start a new one."""
    old_token = run.state.cursor.get("token", "")
    try:
        _fetch_pages(run)
    except errors.Throttled as throttled:
        # Throttling is routine. It is a failure only if the run made no progress while the data is
        # stale or the job is failing, because retries during an outage also use up the limit.
        is_healthy = is_fresh(run.cursor("caught_up")) and not run.state.failures
        if run.state.cursor.get("token", "") == old_token and not is_healthy:
            raise
        run.again_by(timezone.now() + timedelta(seconds=throttled.retry_in))
    finally:
        missed_notifications.refresh(run, only=run.account)


def _fetch_pages(run: Run) -> None:
    """Fetch and store pages. Each commits with the listing's position, so a run may stop early."""
    is_under_way = run.state.cursor.get("token")
    listing = Listing.from_cursor(run.state.cursor) if is_under_way else _new_listing(run)
    while True:
        run.checkpoint()
        page, listing = _next_page(run, listing)
        with run.commit():
            _store(run, page)
            if not listing.token:
                break
            _save_position(run, listing)
    # A separate transaction: locking orders twice in one transaction could deadlock.
    with run.commit():
        _finish(run, listing)


def _new_listing(run: Run) -> Listing:
    now, until = timezone.now(), run.cursor("until")
    after = min(until, now) - OVERLAP if until else now - OLDEST_OPEN_ORDER
    return Listing(began=now, after=after, reaches=now - orders.SEARCH_LAG)


def _next_page(run: Run, listing: Listing) -> tuple[list[Node], Listing]:
    """Fetch the next page, and return its orders and the listing's new position."""
    is_first_load = run.cursor("until") is None
    try:
        page = order_search.fetch(run, listing.after, only_open=is_first_load, token=listing.token)
        return page.orders, listing.after_page(page)
    except errors.InvalidInput:
        # A 400 can be temporary, so a token that has not expired is tried in one more run.
        is_unusable = (
            listing.token_was_refused or timezone.now() - listing.began > orders.TOKEN_LIFE
        )
        token = "" if is_unusable else listing.token
        _save_position(run, replace(listing, token=token, token_was_refused=True))
        raise
    except Endless:
        _save_position(run, replace(listing, token=""))
        raise


def _save_position(run: Run, listing: Listing) -> None:
    run.state.cursor |= listing.to_cursor()
    run.update(cursor=run.state.cursor)


def _finish(run: Run, listing: Listing) -> None:
    """Record that the listing is complete, and schedule the next."""
    _reread_unlisted_orders(run, listing.reaches)
    _save_position(run, listing)
    loaded = run.cursor("loaded") or listing.reaches
    run.move_cursor(caught_up=listing.began, until=listing.reaches, loaded=loaded)
    run.again_by(listing.began + EVERY)


def _store(run: Run, page: list[Node]) -> None:
    observations = [
        inputs.observation_from_api(run.account.pk, one) for one in page if one["orderId"].key()
    ]
    if not observations:
        return
    observe(observations)
    if loaded := run.cursor("loaded"):
        missed_notifications.mark_unannounced(observations, since=loaded)
    _reread_for_statuses(run, [one for one in observations if not one.snapshot.facts.status])


def _reread_for_statuses(run: Run, observations: list[NewObservation]) -> None:
    """Schedule a read of orders that were listed without a status. Until then Scan gives no OK."""
    if not observations:
        return
    listed = Order.objects.filter(
        account=run.account, order_id__in=[one.order_id for one in observations]
    )
    listed.update(reread_at=timezone.now() - EVERY)
    # The latest `reread_at` is read first, so this puts cancel requests at the front.
    requested = [one.order_id for one in observations if one.snapshot.facts.asks_to_cancel]
    listed.filter(order_id__in=requested).update(reread_at=timezone.now())
    leases.wake(case_state.REREAD_JOB, run.account.pk)


def _reread_unlisted_orders(run: Run, reaches: datetime) -> None:
    """Schedule a read of the open orders that are known only from notifications.

    The first load lists only open orders, so these may have shipped or been cancelled before it.
    """
    was_read = Observation.objects.filter(order=OuterRef("pk"), source=Source.READ)
    unlisted = Order.objects.filter(
        ~Exists(was_read), account=run.account, status__in=TO_SHIP, reread_at=None
    )
    uncertain = unlisted.exclude(channel=Channel.AMAZON).exclude(changed_at__gt=reaches).locked()
    if pks := [order.pk for order in uncertain]:
        Order.objects.filter(pk__in=pks).update(reread_at=reaches)
        leases.wake(case_state.REREAD_JOB, run.account.pk)


def has_caught_up(run: Run) -> bool:
    """Whether a whole listing began late enough to show what Amazon was still processing.

    A run can end between pages, or before the first, to wait for the rate limit.
    """
    began, not_before = run.cursor("caught_up"), run.state.holds_up_until
    return began is not None and (not_before is None or began >= not_before)
