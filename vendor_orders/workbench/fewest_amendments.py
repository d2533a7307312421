"""Making up for a shortage by amending the fewest POs, as a pure function."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

# Finding the fewest is a covering problem. Beyond this many tries, a greedy answer stands.
MOST_TRIES = 20_000


@dataclass(frozen=True)
class Offer:
    """What one line could give back, in its own unit."""

    key: int
    order: int
    product: int
    amount: int
    size: int  # units of stock in each


def choose_in_turn(
    groups: Sequence[Sequence[Offer]], short: Mapping[int, int], amended: Collection[int] = ()
) -> dict[int, int]:
    """How much to take off each line, using a group only for what the earlier ones cannot give.

    Within a group, POs that are amended anyway come first: those in `amended`, or cut already.
    """
    left, orders, taken = Counter(short), set(amended), dict[Offer, int]()
    for group in groups:
        first = [offer for offer in group if offer.order in orders]
        for offers in (first, [offer for offer in group if offer.order not in orders]):
            chosen = choose(offers, +left)
            for offer in offers:
                if amount := chosen.get(offer.key):
                    taken[offer] = amount
                    left[offer.product] -= amount * offer.size
                    orders.add(offer.order)
    for offer in reversed(taken):  # a later group's whole case may make an earlier cut needless
        needless = min(taken[offer], max(-left[offer.product], 0) // offer.size)
        taken[offer] -= needless
        left[offer.product] += needless * offer.size
    return {offer.key: amount for offer, amount in taken.items() if amount}


def choose(offers: Sequence[Offer], short: Mapping[int, int]) -> dict[int, int]:
    """How much to take off each line. Between equals, the earlier offer is cut."""
    supply: dict[int, Counter[int]] = defaultdict(Counter)
    for offer in offers:
        supply[offer.order][offer.product] += offer.amount * offer.size
    possible = sum(supply.values(), Counter())
    needed = +Counter({product: min(units, possible[product]) for product, units in short.items()})
    orders = _fewest(supply, needed)
    cuts: dict[int, int] = {}
    for product, units in needed.items():
        cuts |= _cut(
            [one for one in offers if one.product == product and one.order in orders], units
        )
    return cuts


def _covers(orders: Collection[int], supply: Mapping[int, Counter[int]], needed: Counter) -> bool:
    return all(sum(supply[one][product] for one in orders) >= needed[product] for product in needed)


def _fewest(supply: Mapping[int, Counter[int]], needed: Counter[int]) -> Collection[int]:
    chosen: list[int] = []
    left = needed.copy()

    def share(order: int) -> float:
        return sum(
            min(units, left[one]) / needed[one] for one, units in supply[order].items() if left[one]
        )

    while left:
        chosen.append(max((order for order in supply if order not in chosen), key=share))
        left -= supply[chosen[-1]]
    for order in list(chosen):
        if _covers([one for one in chosen if one != order], supply, needed):
            chosen.remove(order)
    while len(chosen) > 1 and math.comb(len(supply), len(chosen) - 1) <= MOST_TRIES:
        fewer = itertools.combinations(supply, len(chosen) - 1)
        if not (better := next((some for some in fewer if _covers(some, supply, needed)), None)):
            break
        chosen = list(better)
    return chosen


def _cut(offers: Sequence[Offer], units: int) -> dict[int, int]:
    """Whole cases as far as they fit, then the smallest one that covers the rest."""
    cuts = Counter[int]()
    for offer in sorted(offers, key=lambda offer: -offer.size):
        cuts[offer.key] = min(offer.amount, units // offer.size)
        units -= cuts[offer.key] * offer.size
    if units:
        spare = (offer for offer in offers if cuts[offer.key] < offer.amount)
        last = min(spare, key=lambda offer: offer.size)
        cuts[last.key] += 1
        too_many = last.size - units
        for offer in offers:  # smaller ones that it has made needless
            back = min(cuts[offer.key], too_many // offer.size)
            cuts[offer.key] -= back
            too_many -= back * offer.size
    return dict(+cuts)
