"""Turning a tracking file's lines into shipments. An order is confirmed whole or not at all."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta

from django.utils import timezone

from seller_orders.models import Order
from seller_orders.shipments import carriers, shipping, tracking_numbers
from seller_orders.shipments.shipping import Parcel
from seller_orders.shipments.tracking_file import Line
from sellerhub.bulk import in_turns
from sellerhub.errors import Problem
from sellerhub.staff.models import User

_ZONES_DIFFER = timedelta(days=1)
_REMEDIES: dict[type[Problem], str] = {
    shipping.NeedsOverride: " Pull the parcel, or override this on the order's page.",
    shipping.SharedTracking: " Correct it, or upload the file again if they share a parcel.",
}


@dataclass(frozen=True)
class Shipment:
    rows: str
    order: Order
    parcels: list[Parcel]

    @property
    def packages(self) -> list[tuple[Parcel, str]]:
        skus = {item.item_id: str(item) for item in self.order.items.all()}
        return [
            (one, ", ".join(f"{skus[item]} ({units})" for item, units in one.quantities.items()))
            for one in self.parcels
        ]


@dataclass
class Plan:
    shipments: list[Shipment] = field(default_factory=list)
    unchanged: int = 0  # orders whose packages are all confirmed already
    errors: list[str] = field(default_factory=list)
    shared: dict[str, set[str]] = field(default_factory=dict)  # numbers with several order ids

    @property
    def parcels(self) -> list[Parcel]:
        return [parcel for shipment in self.shipments for parcel in shipment.parcels]

    @property
    def warnings(self) -> list[str]:
        """What can be sent, but is often a mistake."""
        of_numbers = (
            f"Tracking number {number} is on {len(order_ids):,} orders: "
            f"{tracking_numbers.list_orders(order_ids)}. That is right only if they share a parcel."
            for number, order_ids in self.shared.items()
        )
        names = sorted({parcel.carrier for parcel in self.parcels})
        return [*of_numbers, *filter(None, map(carriers.warning, names))]

    def as_shown(self, lines: Sequence[Line]) -> list[Line]:
        """Return the lines that a preview of this plan offers, marked with what it warns of."""
        ready = {shipment.order.order_id for shipment in self.shipments}
        return [
            replace(line, shared_was_shown=line.tracking in self.shared)
            for line in lines
            if line.order_id in ready
        ]


def plan(lines: Sequence[Line]) -> Plan:
    groups: dict[str, list[Line]] = defaultdict(list)
    for line in lines:
        groups[line.order_id or str(line.number)].append(line)
    orders: dict[str, list[Order]] = defaultdict(list)
    for order in shipping.with_packages(groups):
        orders[order.order_id].append(order)
    planned = Plan()
    for order_id, group in groups.items():
        rows = f"Row{'s' if len(group) > 1 else ''} {', '.join(str(one.number) for one in group)}"
        if errors := [line.error for line in group if line.error]:
            planned.errors += errors
            if len(errors) < len(group):
                planned.errors.append(
                    f"{rows}: order {order_id} waits until all its rows are right."
                )
            continue
        try:
            order = _only(orders[order_id])
            if parcels := _parcels(order, group):
                planned.shipments.append(Shipment(rows, order, parcels))
            else:
                planned.unchanged += 1
        except Problem as problem:
            planned.errors.append(_complaint(rows, order_id, problem))
    planned.shared = _shared_numbers(planned)
    return planned


def _shared_numbers(planned: Plan) -> dict[str, set[str]]:
    orders = tracking_numbers.orders_with({parcel.tracking for parcel in planned.parcels})
    for shipment in planned.shipments:
        for parcel in shipment.parcels:
            orders.setdefault(parcel.tracking, set()).add(shipment.order.order_id)
    return {number: order_ids for number, order_ids in sorted(orders.items()) if len(order_ids) > 1}


def apply(lines: Sequence[Line], *, user: User | None) -> Plan:
    """Confirm the lines of a preview, as far as they still hold. Returns what was done."""
    return confirm(plan(lines), {one.tracking for one in lines if one.shared_was_shown}, user=user)


def confirm(planned: Plan, shared: Collection[str], *, user: User | None) -> Plan:
    """Put a plan's shipments in the outbox, each checked again under its order's lock.

    `shared` has the tracking numbers that may be on several orders. Returns what was done.
    """
    done = Plan([], planned.unchanged, list(planned.errors), planned.shared)
    for shipment in in_turns(planned.shipments):
        try:
            shipping.confirm(shipment.order.pk, shipment.parcels, user=user, shared=shared)
            done.shipments.append(shipment)
        except shipping.AlreadyConfirmed:
            done.unchanged += 1
        except Problem as problem:
            done.errors.append(_complaint(shipment.rows, shipment.order.order_id, problem))
    return done


def _complaint(rows: str, order_id: str, problem: Problem) -> str:
    return f"{rows}, order {order_id}: {problem}{_REMEDIES.get(type(problem), '')}"


def _only(orders: list[Order]) -> Order:
    if not orders:
        raise Problem("SellerHub does not know it. Check the id, or try again in five minutes.")
    if len(orders) > 1:
        raise Problem("Two accounts have an order of this id: confirm it on the right one's page.")
    return orders[0]


def _parcels(order: Order, lines: list[Line]) -> list[Parcel]:
    packages = list(order.packages.all())
    submitted = {package.tracking for package in shipping.not_in_doubt(packages)}
    by_tracking: dict[str, list[Line]] = defaultdict(list)
    for line in lines:
        if line.tracking not in submitted:
            by_tracking[line.tracking].append(line)
    if not by_tracking:
        return []
    if refusal := shipping.why_not(order.facts):
        raise Problem(refusal)
    rest = [package for package in packages if package.tracking not in by_tracking]
    left, usual = shipping.left_to_ship(order, rest), shipping.default_contents(order, rest)
    parcels = [
        Parcel(
            carrier=_agreed(group, "carrier"),
            tracking=tracking,
            quantities=_contents(order, group, left, usual if len(by_tracking) == 1 else None),
            method=group[0].method,
            shipped_at=shipped_at(order, _agreed(group, "day")),
        )
        for tracking, group in by_tracking.items()
    ]
    shipping.check(order, parcels, packages, is_cancelling=order.is_cancelling)
    return parcels


def _agreed(lines: list[Line], name: str) -> str:
    values: set[str] = {getattr(line, name) for line in lines} - {""}
    if len(values) > 1:
        raise Problem(f"Tracking number {lines[0].tracking} has more than one {name}: correct it.")
    return values.pop() if values else ""


def _contents(
    order: Order, lines: list[Line], left: dict[str, int], whole: dict[str, int] | None
) -> dict[str, int]:
    """`whole` is what a package holds if nothing is said, which only a lone package can."""
    named = [_item_id(order, line) for line in lines]
    units = [line.quantity for line in lines]
    total = None if set(units) == {None} else sum(filter(None, units))
    if whole is not None and not any(named) and total in (None, sum(whole.values())):
        return whole
    contents: Counter[str] = Counter()
    for item_id, quantity in zip(named, units, strict=True):
        if not item_id and (len(left) != 1 or quantity is None):
            raise Problem("It is not clear what is in each package: give SKU and Quantity columns.")
        item_id = item_id or next(iter(left))
        contents[item_id] += left[item_id] if quantity is None else quantity
    return dict(+contents)


def _item_id(order: Order, line: Line) -> str:
    items = order.items.all()
    if line.item_id:
        # A spreadsheet drops leading zeros.
        fits = [one for one in items if one.item_id.lstrip("0") == line.item_id.lstrip("0")]
    elif line.sku:
        fits = [one for one in items if one.sku == line.sku]
        fits = fits or [one for one in items if one.sku.casefold() == line.sku.casefold()]
    else:
        return ""
    if len(fits) > 1:
        raise Problem(f"It has {line.sku} on two lines: give an Order item id column.")
    if not fits:
        theirs = ", ".join(map(str, items)) or "no known item"
        raise Problem(f"“{(line.item_id or line.sku)[:80]}” is not in it. It has {theirs}.")
    return fits[0].item_id


def shipped_at(order: Order, day: str) -> datetime | None:
    """The time to report for a ship date. Raises Problem if the order cannot have left then."""
    if not day:
        return None
    now = timezone.now()
    noon = datetime.combine(date.fromisoformat(day), time(12), timezone.get_current_timezone())
    earliest = order.purchased_at or noon
    if noon > now + _ZONES_DIFFER:
        raise Problem(f"Its ship date, {day}, is still to come: confirm it once it has left.")
    if noon < earliest - _ZONES_DIFFER:
        raise Problem(f"Its ship date, {day}, is before it was bought: correct the date.")
    return min(max(noon, earliest), now)
