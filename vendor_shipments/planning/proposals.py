"""The shipments that the accepted, unpacked units would make, and saving the chosen ones."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property, partial
from typing import NamedTuple
from urllib.parse import urlencode

from django.db.models import QuerySet
from django.utils import timezone

from sellerhub.bulk import batches
from sellerhub.errors import Problem
from sellerhub.staff.models import User
from sellerhub.text import digest
from sellerhub.ui.words import first_few
from vendor_orders import queries
from vendor_orders.models import PurchaseOrder
from vendor_shipments import description
from vendor_shipments.description import Goods
from vendor_shipments.models import Shipment
from vendor_shipments.packing import cartons, storing, unpacked
from vendor_shipments.packing.cartons import Fill
from vendor_shipments.packing.layout import MOST_CARTONS, Layout
from vendor_shipments.planning import steps

MOST_CARTONS_AT_ONCE = 200_000
_NEVER = datetime.max.replace(tzinfo=UTC)


class Part(NamedTuple):
    """The units of one PO line in a proposal."""

    line_id: int
    goods: Goods
    eaches: int
    fill: Fill
    is_confirmed: bool  # Amazon has taken the acknowledgement

    @property
    def remainder_in_words(self) -> str:
        size = self.goods.carton_size
        units = f"{self.fill.remainder:,} of {size:,}" if size else f"all {self.eaches:,}"
        return f"{self.goods.name}: {units}, PO {self.goods.po_number}"


@dataclass(frozen=True)
class Proposal:
    orders: Sequence[PurchaseOrder]  # the soonest to close first
    parts: Sequence[Part]

    @property
    def first(self) -> PurchaseOrder:
        return self.orders[0]

    @cached_property
    def key(self) -> str:
        """Names exactly these units, so that a second click or an outdated page plans nothing."""
        return digest(repr([(part.line_id, part.eaches) for part in self.parts]))

    @property
    def po_summary(self) -> str:
        return first_few([order.number for order in self.orders])

    @property
    def opens_at(self) -> datetime | None:
        return max(filter(None, (order.window_start for order in self.orders)), default=None)

    @property
    def is_late(self) -> bool:
        return _closes_at(self.first) < timezone.now()

    @property
    def is_confirmed(self) -> bool:
        return all(part.is_confirmed for part in self.parts)

    @property
    def eaches(self) -> int:
        return sum(part.eaches for part in self.parts)

    @property
    def carton_count(self) -> int:
        return sum(part.fill.cartons for part in self.parts)

    @cached_property
    def remainders(self) -> list[Part]:
        return [part for part in self.parts if part.fill.remainder]

    @property
    def unsized(self) -> int:
        """How many lines go in one carton each, because their carton size is not known."""
        return sum(not part.goods.carton_size for part in self.remainders)

    @property
    def as_query(self) -> str:
        return urlencode([("ids", order.pk) for order in self.orders])

    def layout(self, *, mix: bool, per_pallet: int | None) -> Layout:
        sizes = {part.line_id: part.goods.carton_size for part in self.parts}
        layout = cartons.pack({part.line_id: part.eaches for part in self.parts}, sizes)
        if mix:
            orders = {part.line_id: part.goods.po_number for part in self.parts}
            layout = cartons.mix_remainders(layout, sizes, orders)
        return cartons.palletise(layout, per_pallet) if per_pallet else layout


def open_orders() -> QuerySet[PurchaseOrder]:
    orders = PurchaseOrder.objects.exclude(queries.CLOSED).select_related("account")
    return orders.defer("raw", "parties", "import_details")


def current_orders() -> QuerySet[PurchaseOrder]:
    """Amazon leaves a PO open while anything is unreceived, so old ones are left out."""
    return open_orders().filter(queries.may_be_unshipped(), account__active=True)


def of(orders: Iterable[PurchaseOrder]) -> list[Proposal]:
    """Propose shipments for these POs: the soonest window first, and closed windows last."""
    if not (due := unpacked.due(orders)):
        return []
    goods = description.goods_of([one.line for one, _ in due])
    parts = defaultdict[PurchaseOrder, list[Part]](list)
    for one, eaches in due:
        its = goods[one.line.pk]
        fill = cartons.fill(eaches, its.carton_size)
        parts[one.line.order].append(Part(one.line.pk, its, eaches, fill, one.is_confirmed))
    found = [
        Proposal(group, [part for order in group for part in parts[order]])
        for group in _travelling_together(parts)
    ]
    return sorted(found, key=lambda one: (one.is_late, _closes_at(one.first), one.first.ship_to))


def plan(
    chosen: Sequence[Proposal],
    *,
    mix: bool = False,
    per_pallet: int | None = None,
    user: User | None,
) -> list[Shipment]:
    """Save the proposals as draft shipments. If that is cut short, the rest is proposed again."""
    if (total := sum(one.carton_count for one in chosen)) > MOST_CARTONS_AT_ONCE:
        raise Problem(
            f"That makes {total:,} cartons, and {MOST_CARTONS_AT_ONCE:,} can be planned at once. "
            "Check the products' units per carton, or tick fewer shipments."
        )
    size = MOST_CARTONS - MOST_CARTONS % (per_pallet or 1)  # so that no pallet is divided
    packed = [
        storing.Packed(Shipment(account=one.first.account), Layout(tuple(batch)))
        for one in chosen
        for batch in batches(one.layout(mix=mix, per_pallet=per_pallet).cartons, size)
    ]
    save = partial(storing.save, user=user)
    steps.take(packed, save, lambda one: len(one.layout.cartons), "Planned")
    return [one.shipment for one in packed]


def _travelling_together(orders: Iterable[PurchaseOrder]) -> Iterator[list[PurchaseOrder]]:
    """Group the POs of one vendor code, ship-to and freight terms whose windows overlap."""
    now = timezone.now()
    groups = defaultdict[object, list[list[PurchaseOrder]]](list)
    for order in sorted(orders, key=lambda one: (_closes_at(one), one.number)):
        route = (order.account_id, order.vendor_code, order.ship_to, order.window_kind)
        alike = groups[route, _closes_at(order) < now]
        if alike and (order.window_start or now) < _closes_at(alike[-1][0]):
            alike[-1].append(order)
        else:
            alike.append([order])
    for alike in groups.values():
        yield from alike


def _closes_at(order: PurchaseOrder) -> datetime:
    return order.window_end or _NEVER
