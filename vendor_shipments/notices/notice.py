"""All that a shipment's next notice is built from and checked against, read once."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from django.utils import timezone

from sellerhub.bulk import Among, batches_by_weight
from sellerhub.outbox import states
from sellerhub.outbox.models import Submission
from sellerhub.subjects import Subject
from vendor_orders.models import Address, VendorCode
from vendor_orders.models.orders import SUBJECT_KIND as PURCHASE_ORDER
from vendor_orders.quantities import to_ship
from vendor_orders.quantities.to_ship import ToShip
from vendor_shipments import description, parties, pauses
from vendor_shipments.description import Description
from vendor_shipments.models import Mode, Shipment
from vendor_shipments.notices import history, ship_dates
from vendor_shipments.notices.history import KIND, History
from vendor_shipments.parties import EUROPE

USUAL_TRANSIT = timedelta(days=3)
A_YEAR = timedelta(days=365)
CARTONS_AT_ONCE = 5_000


class OnSameBill(NamedTuple):
    """Another shipment that left under the same bill of lading."""

    pk: int
    identifier: str
    ship_to: str
    departed_at: datetime


@dataclass(frozen=True, kw_only=True)
class Notice:
    described: Description
    history: History
    terms: VendorCode
    addresses: Mapping[str, Address]  # by party id
    quantities: Mapping[int, ToShip]  # by line id
    orders_in_doubt: Collection[Subject]  # Amazon may not have their acknowledgement
    on_same_bill: Sequence[OnSameBill]
    is_paused: bool
    now: datetime

    @property
    def shipment(self) -> Shipment:
        return self.described.shipment

    @property
    def is_replacement(self) -> bool:
        return bool(self.history.taken)

    @property
    def is_up_to_date(self) -> bool:
        """Whether Amazon has, or is getting, the shipment as it is now."""
        last = self.history.last if self.shipment.notice_id else None
        is_good = last and last.state in (*states.UNSENT, *history.TAKEN)
        return bool(last and is_good and last.revision == self.shipment.revision)

    @property
    def ship_from(self) -> str:
        return self.shipment.ship_from or self.terms.ship_from

    @property
    def countries(self) -> set[str]:
        """Those whose rules apply: the ship-from's and the ship-to's, where they are known."""
        ends = (self.addresses.get(party) for party in (self.ship_from, self.shipment.ship_to))
        return {address.country for address in ends if address}

    @property
    def is_parcel(self) -> bool:
        return self.shipment.mode == Mode.SMALL_PARCEL

    @property
    def is_collect(self) -> bool:
        """By its POs as they are now, since Amazon may change the freight terms."""
        return any(order.is_collect for order in self.described.orders)

    @property
    def carrier_reference(self) -> str:
        """The PRO number. Parcels have none, so their first tracking number stands for it."""
        cartons = self.described.cartons if self.is_parcel else ()
        return self.shipment.pro or next((one.tracking_number for one in cartons), "")

    @property
    def needs_bill_of_lading(self) -> bool:
        return not self.is_parcel or bool(self.countries & EUROPE)

    @property
    def bill_of_lading(self) -> str:
        own = self.shipment.own_bill_of_lading if self.needs_bill_of_lading else ""
        return self.shipment.bill_of_lading or own

    @property
    def left_at(self) -> datetime:
        return min(self.shipment.shipped_at or self.shipment.departed_at or self.now, self.now)

    @property
    def gone_by(self) -> datetime:
        """When it has surely left. A stock count from before then may still hold its units."""
        latest = ship_dates.latest(self.shipment.shipped_at or self.left_at)
        return max(self.left_at, min(latest, self.shipment.departed_at or self.now))

    @property
    def arrives_at(self) -> datetime:
        """The delivery date given, or else the usual transit, moved into any delivery window."""
        if self.shipment.delivery_at:
            return max(self.shipment.delivery_at, self.left_at)
        estimate = self.left_at + USUAL_TRANSIT
        for order in self.described.orders:
            start, end = order.window_start, order.window_end
            if order.window_kind == "delivery" and start and end and end > self.left_at:
                estimate = min(max(estimate, start), end)
        return estimate

    @property
    def eaches(self) -> dict[int, int]:
        """By line id."""
        return {goods.line.pk: n for goods, n in self.described.totals.items() if goods.line}


def of(shipment: Shipment) -> Notice:
    return of_all([description.of(shipment)])[0]


def of_each(shipments: Iterable[Shipment]) -> Iterator[Notice]:
    """Reads a few shipments at a time, so that a week's cartons are never all in memory."""
    for batch in batches_by_weight(shipments, CARTONS_AT_ONCE, lambda one: one.carton_count):
        yield from of_all(description.of_all(batch))


def of_all(described: Sequence[Description]) -> list[Notice]:
    """In a number of queries that depends only on the shipments' accounts."""
    now, shipments = timezone.now(), [one.shipment for one in described]
    histories = history.of_all([one.subject for one in shipments])
    lines = {goods.line for one in described for goods in one.totals if goods.line}
    quantities = {one.line.pk: one for one in to_ship.of_lines(lines)}
    in_doubt = Submission.objects.filter(subject_kind=PURCHASE_ORDER, state__in=states.IN_DOUBT)
    doubted = {one.subject for one in in_doubt.defer("payload", "baseline")}
    paused = pauses.account_ids(KIND)
    bills = _by_bill(shipments, since=now - A_YEAR)
    known = parties.of_all(
        shipments, lambda one, terms: (one.vendor_code, one.ship_from, one.ship_to, terms.ship_from)
    )
    return [
        Notice(
            described=whole,
            history=histories[one.subject],
            terms=known[one.pk].terms,
            addresses=known[one.pk].addresses,
            quantities=quantities,
            orders_in_doubt=doubted,
            on_same_bill=[
                other for other in bills[one.account_id, one.bill_of_lading] if other.pk != one.pk
            ],
            is_paused=one.account_id in paused,
            now=now,
        )
        for whole, one in zip(described, shipments, strict=True)
    ]


def _by_bill(
    shipments: Sequence[Shipment], *, since: datetime
) -> defaultdict[tuple[int, str], list[OnSameBill]]:
    numbers = Among("bill_of_lading", {one.bill_of_lading for one in shipments} - {""})
    rows = Shipment.objects.filter(numbers, departed_at__gt=since).order_by("pk")
    found = defaultdict(list)
    for account_id, bill, *rest in rows.values_list(
        "account", "bill_of_lading", *OnSameBill._fields
    ):
        found[account_id, bill].append(OnSameBill(*rest))
    return found
