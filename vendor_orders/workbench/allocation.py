"""Sharing scarce stock among PO lines. Makes no queries."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum
from typing import NamedTuple

from vendor_orders.models.pools import SharingRule


class Explanation(Enum):
    """Why a line gets what it gets, as the Workbench shows it."""

    COVERED = "Stock covers it."
    MANUAL = "A person set this."
    KEPT = "It keeps what it was promised."
    NONE_FREE = "No stock is free."
    NO_WHOLE_CASE = "Less than a whole case is left."
    EARLY = "Its window is among the earliest."
    LATE = "Earlier windows took the stock."
    SAME_WINDOW = "Lines with the same window came first, and took the stock."
    SHARE = "This is its fair share."
    VALUABLE = "It is among the most valuable."
    CHEAP = "Lines of higher value took the stock."
    SAME_VALUE = "Lines of the same value came first, and took the stock."
    BELOW_MINIMUM = "This ship-to would get less than the minimum value."


@dataclass(slots=True)
class Demand:
    """What one line asks for. Amounts are in its own unit: cases, or eaches."""

    key: int
    product: int
    amount: int
    size: int  # units of stock in each
    urgency: int = 0  # the lowest is the earliest
    value: Decimal | None = None  # of each
    currency: str = ""
    ship_to: Hashable = ""
    reserved: int = 0  # already promised to it, and so not part of what is free
    manual: int | None = None  # the amount that a person set it to accept
    window: Hashable = None  # only to explain a tie


class Share(NamedTuple):
    """What one line gets."""

    amount: int
    why: Explanation


def allocate(
    demands: Sequence[Demand],
    free: Mapping[int, int],
    *,
    rule: str = SharingRule.EARLIEST,
    minimum: int = 0,
    exempt: Iterable[Hashable] = (),
) -> dict[int, Share]:
    """Share out each product's free stock. Only a manual answer can take more than is free.

    A ship-to that would get less than `minimum` in value gets nothing, unless it is in `exempt`.
    """
    by_product = defaultdict(list)
    for demand in sorted(demands, key=lambda demand: (demand.urgency, demand.key)):
        by_product[demand.product].append(demand)
    shares: dict[int, Share] = {}
    for product, competing in by_product.items():
        shares |= _share_out(competing, free[product], rule)
    groups = _droppable(demands, exempt) if minimum else {}
    values = {ship_to: _value(group, shares) for ship_to, group in groups.items()}
    # One at a time, the smallest first: what it frees may lift the next above the minimum.
    while small := [ship_to for ship_to in groups if 0 < values[ship_to] < minimum]:
        ship_to = min(small, key=values.__getitem__)
        dropped = groups.pop(ship_to)
        shares |= {demand.key: Share(0, Explanation.BELOW_MINIMUM) for demand in dropped}
        moved: set[Hashable] = set()
        for product in {demand.product for demand in dropped}:
            competing = [demand for demand in by_product[product] if demand.ship_to != ship_to]
            by_product[product], shared = competing, _share_out(competing, free[product], rule)
            moved.update(one.ship_to for one in competing if shared[one.key] != shares[one.key])
            shares |= shared
        values |= {one: _value(groups[one], shares) for one in moved & groups.keys()}
    return shares


def _droppable(
    demands: Sequence[Demand], exempt: Iterable[Hashable]
) -> dict[Hashable, list[Demand]]:
    """The ship-tos that the minimum applies to: of known value, with nothing set or promised."""
    groups, kept = defaultdict(list), set(exempt)
    for demand in demands:
        groups[demand.ship_to].append(demand)
        if demand.manual or demand.reserved or demand.value is None:
            kept.add(demand.ship_to)
    return {
        ship_to: group
        for ship_to, group in groups.items()
        if ship_to not in kept and len({demand.currency for demand in group}) == 1
    }


def _value(group: Sequence[Demand], shares: Mapping[int, Share]) -> Decimal:
    return sum((one.value * shares[one.key].amount for one in group if one.value), Decimal())


def _share_out(demands: Sequence[Demand], free: int, rule: str) -> dict[int, Share]:
    """Share one product's free units among its demands, which come earliest first."""
    shares, asking = {}, []
    for demand in demands:
        if demand.manual is not None:
            shares[demand.key] = Share(demand.manual, Explanation.MANUAL)
            free -= max(demand.manual - demand.reserved, 0) * demand.size
        elif demand.reserved >= demand.amount:
            shares[demand.key] = Share(demand.amount, Explanation.KEPT)
        else:
            asking.append(demand)
    free = max(free, 0)
    wanted = sum((demand.amount - demand.reserved) * demand.size for demand in asking)
    if wanted <= free:
        return shares | {demand.key: Share(demand.amount, Explanation.COVERED) for demand in asking}
    given = {demand.key: demand.reserved for demand in asking}
    left, (won, lost) = free, (Explanation.EARLY, Explanation.LATE)
    if rule == SharingRule.FAIR:
        left, won, lost = (
            _in_proportion(asking, given, free, wanted),
            Explanation.SHARE,
            Explanation.SHARE,
        )
    elif rule == SharingRule.VALUE and len({demand.currency for demand in asking}) == 1:
        asking.sort(key=lambda demand: -(demand.value or Decimal()) / demand.size)
        won, lost = Explanation.VALUABLE, Explanation.CHEAP
    for place, demand in enumerate(asking):
        more = min(demand.amount - given[demand.key], left // demand.size)
        amount, left = given[demand.key] + more, left - more * demand.size
        if amount == demand.amount:
            why = won
        elif not free:
            why = Explanation.NONE_FREE
        elif rule != SharingRule.FAIR and not more and left:
            why = Explanation.NO_WHOLE_CASE
        else:
            why = won if more and not place else _why_it_lost(demand, asking[0], lost)
        shares[demand.key] = Share(amount, why)
    return shares


def _why_it_lost(demand: Demand, first: Demand, usual: Explanation) -> Explanation:
    """The usual reason is untrue for a line that ties with the first, and so with all before it."""
    if usual is Explanation.LATE and demand.window is not None and demand.window == first.window:
        return Explanation.SAME_WINDOW
    is_worth_as_much = (demand.value or 0) * first.size == (first.value or 0) * demand.size
    return Explanation.SAME_VALUE if usual is Explanation.CHEAP and is_worth_as_much else usual


def _in_proportion(asking: Sequence[Demand], given: dict[int, int], free: int, wanted: int) -> int:
    """Round each share down to whole cases, then up for the nearest. Returns what is left."""
    left, remainders = free, {}
    for demand in asking:
        portion, remainders[demand.key] = divmod((demand.amount - demand.reserved) * free, wanted)
        given[demand.key] += portion
        left -= portion * demand.size
    for demand in sorted(asking, key=lambda demand: -remainders[demand.key]):
        if demand.size <= left and given[demand.key] < demand.amount:
            given[demand.key] += 1
            left -= demand.size
    return left
