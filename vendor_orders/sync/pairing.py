"""Pairing stored lines with newly read ones by product, because an export has no line numbers."""

from collections import defaultdict, deque
from collections.abc import Sequence
from typing import Protocol

from sellerhub.spapi.vendor_shapes import Price, Quantity
from vendor_orders.models import Line


class ReadLine(Protocol):
    @property
    def asin(self) -> str: ...
    @property
    def ordered(self) -> Quantity: ...
    @property
    def cost(self) -> Price: ...


def pair(lines: Sequence[Line], read: Sequence[ReadLine]) -> list[Line | None]:
    """The stored line for each read one, or None if it is new.

    Where a PO has one ASIN twice, equal units and cost decide, then equal units, then the order.
    """
    paired: list[Line | None] = [None] * len(read)
    for compared in (3, 2, 1):
        taken = {line.key for line in paired if line}
        free = defaultdict[tuple[object, ...], deque[Line]](deque)
        for line in lines:
            if line.key not in taken:
                free[(line.asin.upper(), line.ordered.eaches, line.cost)[:compared]].append(line)
        for index, one in enumerate(read):
            alike = free[(one.asin.upper(), one.ordered.eaches, one.cost.amount)[:compared]]
            if alike and not paired[index]:
                paired[index] = alike.popleft()
    return paired
