"""Sharing scarce stock among PO lines, as a pure function."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum
from typing import NamedTuple

from vendor_orders.models.pools import Rule


class Why(Enum):
    COVERED = "Stock covers it."
    PINNED = "A person pinned this."
    KEPT = "It keeps what it was promised."
    NONE_FREE = "No stock is free."
    NO_WHOLE_CASE = "Less than a whole case is left."
    EARLY = "Its window is among the earliest."
    LATE = "Earlier windows took the stock."
    SHARE = "This is its fair share."
    VALUABLE = "It is among the most valuable."
    CHEAP = "Lines of higher value took the stock."
    BELOW_MINIMUM = "This ship-to would get less than the minimum value."


@dataclass(slots=True)
class Claim:
    """One line. Amounts are in its own unit: cases, or eaches."""

    key: int
    product: int
    amount: int
    size: int  # units of stock in each
    urgency: int = 0  # the lowest is the earliest
    value: Decimal | None = None  # of each
    currency: str = ""
    ship_to: Hashable = ""
    held: int = 0  # already promised to it, and so not part of what is free
    pinned: int | None = None


class Grant(NamedTuple):
    amount: int
    why: Why


def allocate(
    claims: Sequence[Claim],
    free: Mapping[int, int],
    *,
    rule: str = Rule.EARLIEST,
    minimum: int = 0,
    exempt: Iterable[Hashable] = (),
) -> dict[int, Grant]:
    """Only pins can take more than is free. The ship-tos in `exempt` have no minimum."""
    by_product = defaultdict(list)
    for claim in sorted(claims, key=lambda claim: (claim.urgency, claim.key)):
        by_product[claim.product].append(claim)
    grants: dict[int, Grant] = {}
    for product, rivals in by_product.items():
        grants |= _share(rivals, free[product], rule)
    groups = _droppable(claims, exempt) if minimum else {}
    values = {ship_to: _value(group, grants) for ship_to, group in groups.items()}
    # One at a time, the smallest first: what it frees may lift the next above the minimum.
    while small := [ship_to for ship_to in groups if 0 < values[ship_to] < minimum]:
        ship_to = min(small, key=values.__getitem__)
        dropped = groups.pop(ship_to)
        grants |= {claim.key: Grant(0, Why.BELOW_MINIMUM) for claim in dropped}
        moved: set[Hashable] = set()
        for product in {claim.product for claim in dropped}:
            rivals = [claim for claim in by_product[product] if claim.ship_to != ship_to]
            by_product[product], shared = rivals, _share(rivals, free[product], rule)
            moved.update(one.ship_to for one in rivals if shared[one.key] != grants[one.key])
            grants |= shared
        values |= {one: _value(groups[one], grants) for one in moved & groups.keys()}
    return grants


def _droppable(claims: Sequence[Claim], exempt: Iterable[Hashable]) -> dict[Hashable, list[Claim]]:
    """Ship-tos whose value is known, and to which nothing is pinned or promised."""
    groups, kept = defaultdict(list), set(exempt)
    for claim in claims:
        groups[claim.ship_to].append(claim)
        if claim.pinned or claim.held or claim.value is None:
            kept.add(claim.ship_to)
    return {
        ship_to: group
        for ship_to, group in groups.items()
        if ship_to not in kept and len({claim.currency for claim in group}) == 1
    }


def _value(group: Sequence[Claim], grants: Mapping[int, Grant]) -> Decimal:
    return sum((one.value * grants[one.key].amount for one in group if one.value), Decimal())


def _share(rivals: Sequence[Claim], free: int, rule: str) -> dict[int, Grant]:
    """One product's claims, earliest first."""
    grants, asking = {}, []
    for claim in rivals:
        if claim.pinned is not None:
            grants[claim.key] = Grant(claim.pinned, Why.PINNED)
            free -= max(claim.pinned - claim.held, 0) * claim.size
        elif claim.held >= claim.amount:
            grants[claim.key] = Grant(claim.amount, Why.KEPT)
        else:
            asking.append(claim)
    free = max(free, 0)
    wanted = sum((claim.amount - claim.held) * claim.size for claim in asking)
    if wanted <= free:
        return grants | {claim.key: Grant(claim.amount, Why.COVERED) for claim in asking}
    given = {claim.key: claim.held for claim in asking}
    left, (won, lost) = free, (Why.EARLY, Why.LATE)
    if rule == Rule.FAIR:
        left, won, lost = _in_proportion(asking, given, free, wanted), Why.SHARE, Why.SHARE
    elif rule == Rule.VALUE and len({claim.currency for claim in asking}) == 1:
        asking.sort(key=lambda claim: -(claim.value or Decimal()) / claim.size)
        won, lost = Why.VALUABLE, Why.CHEAP
    for place, claim in enumerate(asking):
        more = min(claim.amount - given[claim.key], left // claim.size)
        amount, left = given[claim.key] + more, left - more * claim.size
        if amount == claim.amount:
            why = won
        elif not free:
            why = Why.NONE_FREE
        elif rule != Rule.FAIR and not more and left:
            why = Why.NO_WHOLE_CASE
        else:
            why = won if more and not place else lost
        grants[claim.key] = Grant(amount, why)
    return grants


def _in_proportion(asking: Sequence[Claim], given: dict[int, int], free: int, wanted: int) -> int:
    """Round each share down to whole cases, then up for the nearest. Returns what is left."""
    left, remainders = free, {}
    for claim in asking:
        share, remainders[claim.key] = divmod((claim.amount - claim.held) * free, wanted)
        given[claim.key] += share
        left -= share * claim.size
    for claim in sorted(asking, key=lambda claim: -remainders[claim.key]):
        if claim.size <= left and given[claim.key] < claim.amount:
            given[claim.key] += 1
            left -= claim.size
    return left
