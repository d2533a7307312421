"""Alerts about shipments: routing, missing notices, cuts by Amazon, and paused notices."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta

from django.db.models import Exists, F, OuterRef, Q, Sum
from django.urls import reverse
from django.utils import timezone

from sellerhub.accounts.models import Account
from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.jobs.leases import Run
from sellerhub.outbox.states import State
from sellerhub.ui import words
from sellerhub.ui.words import some
from vendor_orders.models import Line
from vendor_orders.quantities import to_ship
from vendor_shipments import pauses, queries
from vendor_shipments.models import Shipment, Source
from vendor_shipments.notices import history, ship_dates
from vendor_shipments.notices.preflight import REPLACE_WITHIN, SEND_WITHIN
from vendor_shipments.packing import unpacked
from vendor_shipments.planning import routing

ROUTING, NO_NOTICE, CUT = "shipment_routing", "shipment_no_notice", "shipment_cut"
PAUSED = "notices_paused"
# The routing alert opens this long before the last day on which a request meets the window.
ROUTING_LEAD = timedelta(days=1)

Packed = Sequence[tuple[Shipment, Line, int]]  # the eaches of each line in each draft


def watch(_run: Run) -> None:
    """The `shipment-alerts` job: open and close every alert about shipments."""
    drafts = {one.pk: one for one in queries.drafts().filter(account__active=True)}
    contents = unpacked.draft_contents().exclude(line=None)
    rows = list(contents.values_list("carton__shipment", "line").annotate(Sum("eaches")))
    lines = unpacked.lines_with_orders({line for _, line, _ in rows})
    packed = [(drafts[pk], lines[line], int(eaches)) for pk, line, eaches in rows if pk in drafts]
    reconcile(ROUTING, [*_to_route(packed), *_to_plan()])
    reconcile(NO_NOTICE, [*_without_notice(list(drafts.values())), *_without_correction()])
    reconcile(CUT, _cut(packed))
    reconcile(PAUSED, _paused())


def _next_pickup() -> date:
    return routing.earliest_pickup(timezone.localdate() + ROUTING_LEAD, timezone.localdate())


def _to_route(packed: Packed) -> Iterator[Cause]:
    """Collect drafts without an ARN, once Amazon is about to need the request to meet a window."""
    pickup = _next_pickup()
    ends = [
        (line.order.window_end, shipment)
        for shipment, line, _ in packed
        if line.order.is_collect and line.order.window_end and not shipment.arn
    ]
    for end, shipment in sorted(ends, key=lambda pair: pair[0], reverse=True):  # the soonest wins
        if (day := timezone.localdate(end)) <= pickup:
            text = (
                f"Shipment {shipment} needs a routing request in Vendor Central. Its window ends "
                f"on {words.day(day)}, and Amazon needs {routing.NOTICE_DAYS} business days."
            )
            yield Cause(shipment.subject, text, shipment.get_absolute_url(), end)


def _to_plan() -> Iterator[Cause]:
    """Collect POs that need routing and are in no shipment, for accounts that plan here."""
    pickup = _next_pickup()
    plans = Shipment.objects.filter(source=Source.PLANNED).values("account")
    closing = queries.closing_unpacked(pickup - timezone.localdate() + timedelta(days=1))
    by_account = defaultdict[Account, dict[str, datetime]](dict)
    for one, _ in unpacked.due(closing.filter(window_kind="ship", account__in=plans)):
        order = one.line.order
        if order.window_end and timezone.localdate(order.window_end) <= pickup:
            by_account[order.account][order.number] = order.window_end
    for account, ends in by_account.items():
        text = (
            f"Plan the shipments of Collect {some('PO', ends)}, and request routing in Vendor "
            f"Central. Amazon needs {routing.NOTICE_DAYS} business days before a window ends."
        )
        yield Cause(account.subject, text, reverse("shipments"), min(ends.values()))


def _without_notice(drafts: Sequence[Shipment]) -> Iterator[Cause]:
    for one in drafts:
        if one.shipped_at and timezone.now() - ship_dates.latest(one.shipped_at) > SEND_WITHIN:
            text = (
                f"Shipment {one} left on {words.day(timezone.localdate(one.shipped_at))}, and "
                "Amazon has no notice of it. Send one, or mark it as shipped."
            )
            yield Cause(one.subject, text, one.get_absolute_url())


def _without_correction() -> Iterator[Cause]:
    """Shipments that were changed after Amazon took their notice, while that can be corrected."""
    now = timezone.now()
    changed = Shipment.objects.filter(
        ~Q(revision=F("notice__revision")),
        updated_at__range=(now - REPLACE_WITHIN, now - SEND_WITHIN),
        notice__state__in=(State.CONFIRMED, State.UNVERIFIABLE),
        notice__sent_at__gt=now - REPLACE_WITHIN,
    )
    for one in changed:
        text = f"Shipment {one} was changed after its notice was sent. Send the correction."
        yield Cause(one.subject, text, one.get_absolute_url())


def _cut(packed: Packed) -> Iterator[Cause]:
    """Drafts with more of a line than is left to ship, as after Amazon has cut or closed it."""
    held = Counter[Line]()
    for _, line, eaches in packed:
        held[line] += eaches
    left = {one.line: one.left + one.left_backordered for one in to_ship.of_lines(held)}
    found: dict[Shipment, list[str]] = {}
    for shipment, line, _ in packed:
        if held[line] > left[line]:
            found.setdefault(shipment, []).append(
                f"{line.full_name}: {held[line]:,} packed, {left[line]:,} due"
            )
    for shipment, cuts in found.items():
        text = (
            f"Shipment {shipment} holds more than Amazon now expects. Take the rest out before it "
            f"leaves. {words.shorten('; '.join(sorted(cuts)))}."
        )
        yield Cause(shipment.subject, text, shipment.get_absolute_url())


def _paused() -> Iterator[Cause]:
    """An account that has no shipments here is not asked to end its pause."""
    ships = Exists(Shipment.objects.filter(account=OuterRef("account"), is_marked=False))
    for pause in pauses.of_kind(history.KIND).filter(ships).exclude(account__application=None):
        text = f"The notices of {pause.account} are paused after a restore: mark those that went."
        yield Cause(pause.account.subject, text, reverse("notices-paused"))
