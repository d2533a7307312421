"""A layout as the rows that a person reads and edits: "cartons 1-12 hold 24 each". No queries."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from sellerhub.errors import Problem
from vendor_shipments.packing.layout import MOST_CARTONS, Layout, PackedCarton, PackedItem

_RANGE = re.compile(r"\s*([0-9]{1,9})\s*(?:(?:-|\u2013|to)\s*([0-9]{1,9})\s*)?")


class Run(NamedTuple):
    """Consecutive cartons that each hold this item. A mixed carton is in a run for each item."""

    cartons: range  # their numbers, from 1
    item: PackedItem
    pallet: str = ""

    @property
    def numbers(self) -> str:
        first, last = self.cartons[0], self.cartons[-1]
        return str(first) if first == last else f"{first}-{last}"


def read_numbers(text: str) -> range:
    """Read "7" or "1-12"."""
    if not (match := _RANGE.fullmatch(text)):
        raise Problem("Give a carton's number, or a range such as 1-12.")
    first, last = int(match[1]), int(match[2] or match[1])
    if not 1 <= first <= last <= MOST_CARTONS:
        raise Problem(f"Cartons are numbered from 1 to {MOST_CARTONS:,}, the lower number first.")
    return range(first, last + 1)


def of(layout: Layout) -> list[Run]:
    runs = list[Run]()
    last: PackedCarton | None = None
    for number, carton in enumerate(layout.cartons, 1):
        first = number
        if last and (last.items, last.pallet) == (carton.items, carton.pallet):
            first = runs[-1].cartons.start
            del runs[-len(carton.items) :]
        runs += [Run(range(first, number + 1), item, carton.pallet) for item in carton.items]
        last = carton
    return runs


def layout_of(runs: Iterable[Run], before: Layout) -> Layout:
    """The layout that these runs describe.

    A carton whose number was in use `before` keeps its SSCC, name and tracking number.
    """
    items = defaultdict[int, dict[int, PackedItem]](dict)
    pallets = dict[int, str]()
    for run in runs:
        for number in run.cartons:
            if run.item.line_id in items[number]:
                raise Problem(
                    f"Carton {number} has the same product on two rows. "
                    "A carton holds each product once, from one lot."
                )
            items[number][run.item.line_id] = run.item
            if run.pallet and pallets.setdefault(number, run.pallet) != run.pallet:
                raise Problem(f"Carton {number} is on pallets {pallets[number]} and {run.pallet}.")
    had_loose = before.pallets and not all(carton.pallet for carton in before.cartons)
    if pallets and not had_loose and (loose := items.keys() - pallets.keys()):
        raise Problem(f"Carton {min(loose)} has no pallet. Give every carton one, or none.")
    old = dict(enumerate(before.cartons, 1))
    cartons = (
        old.get(number, PackedCarton(()))._replace(
            items=tuple(items[number].values()), pallet=pallets.get(number, "")
        )
        for number in sorted(items)
    )
    return replace(before, cartons=tuple(cartons))
