"""How a shipment is packed, as plain values. Quantities are eaches: Amazon's single units."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import NamedTuple

MOST_CARTONS = 10_000  # in one shipment


class PackedItem(NamedTuple):
    line_id: int
    eaches: int
    lot: str = ""
    expiry: date | None = None


class PackedCarton(NamedTuple):
    items: tuple[PackedItem, ...]
    name: str = ""  # left empty, its number
    pallet: str = ""  # the name of its pallet
    sscc: str = ""  # left empty, one is issued if the vendor code has a GS1 prefix
    tracking_number: str = ""


@dataclass(frozen=True)
class Layout:
    cartons: tuple[PackedCarton, ...]
    pallet_ssccs: Mapping[str, str] = field(default_factory=dict)  # by name, where known

    @property
    def pallets(self) -> list[str]:
        """The names of its pallets, in the order of their first cartons."""
        return list(dict.fromkeys(carton.pallet for carton in self.cartons if carton.pallet))

    @property
    def ssccs(self) -> list[str]:
        of_pallets = (self.pallet_ssccs.get(name, "") for name in self.pallets)
        return [code for code in (*(one.sscc for one in self.cartons), *of_pallets) if code]

    @cached_property
    def eaches_by_line(self) -> Counter[int]:
        return eaches_by_line(self.cartons)


def eaches_by_line(cartons: Iterable[PackedCarton]) -> Counter[int]:
    totals = Counter[int]()
    for carton in cartons:
        for item in carton.items:
            totals[item.line_id] += item.eaches
    return totals
