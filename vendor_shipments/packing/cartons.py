"""Packing units into cartons, and cartons onto pallets. Pure functions over layouts."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from vendor_shipments.packing.layout import Layout, PackedCarton, PackedItem

Sizes = Mapping[int, int | None]  # by line id, the eaches in a full carton, if that is known
Share = Mapping[tuple[int, int], int]  # eaches, by carton number and the item's place in it


class Fill(NamedTuple):
    """How one line's units fill cartons."""

    full: int  # cartons
    remainder: int  # eaches, which share one more carton

    @property
    def cartons(self) -> int:
        return self.full + bool(self.remainder)


def carton_size(items_per_carton: int | None, case_size: int) -> int | None:
    """The eaches in a full carton. A case that Amazon ordered is never split."""
    if case_size > 1:
        return max((items_per_carton or 0) // case_size, 1) * case_size
    return items_per_carton


def fill(eaches: int, size: int | None) -> Fill:
    """Without a carton size, all the units are a remainder."""
    return Fill(*divmod(eaches, size)) if size else Fill(0, eaches)


def pack(eaches: Mapping[int, int], sizes: Sizes) -> Layout:
    """Pack each line's eaches into full cartons, and what remains of it into one more."""
    cartons = []
    for line_id, units in eaches.items():
        size = sizes[line_id]
        full, remainder = fill(units, size)
        cartons += [PackedCarton((PackedItem(line_id, size or 0),))] * full
        if remainder:
            cartons.append(PackedCarton((PackedItem(line_id, remainder),)))
    return Layout(tuple(cartons))


def mix_remainders(layout: Layout, sizes: Sizes, orders: Mapping[int, str]) -> Layout:
    """Put each PO's part-filled cartons together, as far as their shares of a carton allow.

    `orders` has each line's PO. A line is never twice in one carton, since its lots may differ.
    """
    cartons = dict(enumerate(layout.cartons))
    with_room = defaultdict[str, dict[int, Fraction]](dict)  # by PO, then by carton
    for index, carton in enumerate(layout.cartons):
        item, *others = carton.items
        if others or not (size := sizes[item.line_id]) or item.eaches >= size:
            continue
        share, rooms = Fraction(item.eaches, size), with_room[orders[item.line_id]]
        for host, room in rooms.items():
            held = cartons[host].items
            if share <= room and all(one.line_id != item.line_id for one in held):
                cartons[host] = cartons[host]._replace(items=(*held, item))
                rooms[host] -= share
                del cartons[index]
                break
        else:
            rooms[index] = 1 - share
    return replace(layout, cartons=tuple(cartons.values()))


def palletise(layout: Layout, per_pallet: int | None) -> Layout:
    """Put the cartons on pallets, in order. Without a number, take them off."""
    cartons = (
        carton._replace(pallet=str(index // per_pallet + 1) if per_pallet else "")
        for index, carton in enumerate(layout.cartons)
    )
    return replace(layout, cartons=tuple(cartons))


def share_of_units(layout: Layout, eaches: Mapping[int, int]) -> Share:
    """Find so many eaches of each line: in its part-filled cartons first, then in its last ones."""
    items = _items(layout)
    fullest = defaultdict[int, int](int)
    for _, item in items:
        fullest[item.line_id] = max(fullest[item.line_id], item.eaches)
    to_find, share = defaultdict(int, eaches), {}
    items.sort(key=lambda pair: pair[1].eaches < fullest[pair[1].line_id])
    for place, item in reversed(items):
        share[place] = min(item.eaches, to_find[item.line_id])
        to_find[item.line_id] -= share[place]
    return share


def share_of_cartons(layout: Layout, numbers: range) -> Share:
    return {place: item.eaches for place, item in _items(layout) if place[0] in numbers}


def take_out(layout: Layout, share: Share) -> tuple[Layout, Layout]:
    """Return what stays and what is taken. A carton or pallet that goes whole keeps its SSCC."""
    staying, taken = list[PackedCarton](), list[PackedCarton]()
    for number, carton in enumerate(layout.cartons, 1):
        parts = [(item, share.get((number, index), 0)) for index, item in enumerate(carton.items)]
        stays = tuple(item._replace(eaches=item.eaches - n) for item, n in parts if n < item.eaches)
        goes = tuple(item._replace(eaches=n) for item, n in parts if n)
        if stays:
            staying.append(carton._replace(items=stays))
        if goes:
            taken.append(PackedCarton(goes, pallet=carton.pallet) if stays else carton)
    rest = replace(layout, cartons=tuple(staying))
    left = set(rest.pallets)
    moved = {name: code for name, code in layout.pallet_ssccs.items() if name not in left}
    return rest, Layout(tuple(taken), moved)


def add(layout: Layout, eaches: Mapping[int, int], sizes: Sizes) -> Layout:
    """Add cartons for more units. They go on the last carton's pallet."""
    pallet = layout.cartons[-1].pallet if layout.cartons else ""
    more = (carton._replace(pallet=pallet) for carton in pack(eaches, sizes).cartons)
    return replace(layout, cartons=(*layout.cartons, *more))


def _items(layout: Layout) -> list[tuple[tuple[int, int], PackedItem]]:
    return [
        ((number, index), item)
        for number, carton in enumerate(layout.cartons, 1)
        for index, item in enumerate(carton.items)
    ]
