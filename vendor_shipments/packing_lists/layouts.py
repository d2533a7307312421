"""Turning one shipment's rows into cartons, and refusing the rows that cannot be shipped."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from sellerhub.errors import Problem
from sellerhub.ui.words import count, some
from vendor_orders.models import Line, PurchaseOrder
from vendor_shipments.packing.layout import Layout, PackedCarton, PackedItem
from vendor_shipments.packing_lists.parse import Entry, Listed
from vendor_shipments.packing_lists.po_lines import PoLines

Contents = Counter[tuple[int, str, date | None]]  # eaches by line id, lot and expiry


def build(listed: Listed, lines: PoLines, room: Mapping[int, int], before: Layout) -> Layout:
    """The layout of the good rows. The others are added to `listed.errors`.

    `room` has the most eaches of each line that the shipment may hold. A carton keeps the SSCC and
    tracking number that it had `before`, unless the file gives others.
    """
    contents, packed = defaultdict[str, Contents](Counter), Counter[int]()
    rows: dict[object, int] = {}
    first: PurchaseOrder | None = None
    for entry in listed.entries:
        try:
            if (earlier := rows.setdefault(entry[1:], entry.row)) != entry.row:
                raise Problem(f"it repeats row {earlier}. Delete it, or add the two up.")
            candidates = lines.of(entry)
            first = first or candidates[0].order
            _require_one_delivery(first, candidates[0].order)
            others = set[str]().union(*(lines.drafts[one.pk] for one in candidates))
            others.discard(listed.identifier)
            for line, eaches in _shares(entry, candidates, room, packed, others):
                contents[entry.carton][line.pk, entry.lot, entry.expiry] += eaches
                packed[line.pk] += eaches
        except Problem as problem:
            listed.refuse(entry.row, str(problem))
    return _with_numbers(listed, contents, before)


def _require_one_delivery(first: PurchaseOrder, order: PurchaseOrder) -> None:
    for what, ours, theirs in (
        ("ship-to", first.ship_to, order.ship_to),
        ("vendor code", first.vendor_code, order.vendor_code),
    ):
        if ours != theirs:
            raise Problem(
                f"PO {order} has the {what} {theirs}, but PO {first} has {ours}. "
                "Give each its own shipment."
            )


def _shares(
    entry: Entry,
    lines: Sequence[Line],
    room: Mapping[int, int],
    packed: Counter[int],
    others: set[str],
) -> Iterator[tuple[Line, int]]:
    """Fill each of a product's lines in turn. What fits no earlier one must fit the last.

    `others` has the ids of the other drafts that hold the product.
    """
    *earlier, last = [one for one in lines if room[one.pk] > packed[one.pk]] or lines[:1]
    rest = entry.eaches
    for line in earlier:
        eaches = min(rest, room[line.pk] - packed[line.pk])
        if eaches := eaches - eaches % (line.ordered.eaches_per_unit or 1):
            rest -= eaches
            yield line, eaches
    if not rest:
        return
    name = f"{last.product_code} on PO {last.order}"
    if rest % (size := last.ordered.eaches_per_unit or 1):
        raise Problem(
            f"Amazon ordered {name} in cases of {size}, and {count(rest, 'unit')} would split a "
            "case. Count single units, and pack whole cases."
        )
    if packed[last.pk] + rest > room[last.pk]:
        raise Problem(
            f"this makes {count(packed[last.pk] + rest, 'unit')} of {name}, but "
            f"{_why_no_room(last, room[last.pk], others)}."
        )
    yield last, rest


def _why_no_room(line: Line, room: int, others: set[str]) -> str:
    if line.is_cancelled:
        return "Amazon has cancelled that line"
    if line.order.is_closed:
        return "the PO is closed"
    said = f"it may hold only {max(room, 0):,}: the rest is not accepted"
    if others:
        return f"{said}, has shipped, or is packed in {some('shipment', sorted(others))}"
    return f"{said}, or has shipped"


def _with_numbers(listed: Listed, contents: Mapping[str, Contents], before: Layout) -> Layout:
    in_file = {one.value for (role, _), one in listed.given.items() if role.endswith("sscc")}
    named = {one.name or str(number): one for number, one in enumerate(before.cartons, 1)}
    old = {name: one for name, one in named.items() if one.sscc not in in_file}
    cartons = tuple(
        PackedCarton(
            tuple(PackedItem(pk, eaches, lot, day) for (pk, lot, day), eaches in held.items()),
            name,
            listed.text("pallet", name),
            listed.text("sscc", name) or (old[name].sscc if name in old else ""),
            listed.text("tracking", name) or (old[name].tracking_number if name in old else ""),
        )
        for name, held in contents.items()
    )
    kept = {name: code for name, code in before.pallet_ssccs.items() if code not in in_file}
    pallets = Layout(cartons).pallets
    return Layout(
        cartons, {name: listed.text("pallet_sscc", name) or kept.get(name, "") for name in pallets}
    )
