"""Making up for a shortage by amending the fewest POs. Makes no queries."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

# Finding the fewest is a set-cover problem. Beyond this many tries, keep the greedy result.
MOST_TRIES = 20_000


@dataclass(frozen=True)
class PossibleCut:
    """What one line could give back, in its own unit."""

    key: int
    order: int
    product: int
    amount: int
    size: int  # units of stock in each


def choose_in_turn(
    groups: Sequence[Sequence[PossibleCut]], short: Mapping[int, int], amended: Collection[int] = ()
) -> dict[int, int]:
    """How much to take off each line, using a group only for what the earlier ones cannot give.

    Within a group, POs that are amended anyway come first: those in `amended`, or cut already.
    """
    left, orders, taken = Counter(short), set(amended), dict[PossibleCut, int]()
    for group in groups:
        first = [option for option in group if option.order in orders]
        for options in (first, [option for option in group if option.order not in orders]):
            chosen = choose(options, +left)
            for option in options:
                if amount := chosen.get(option.key):
                    taken[option] = amount
                    left[option.product] -= amount * option.size
                    orders.add(option.order)
    for option in reversed(taken):  # a later group's whole case may make an earlier cut needless
        needless = min(taken[option], max(-left[option.product], 0) // option.size)
        taken[option] -= needless
        left[option.product] += needless * option.size
    return {option.key: amount for option, amount in taken.items() if amount}


def choose(options: Sequence[PossibleCut], short: Mapping[int, int]) -> dict[int, int]:
    """How much to take off each line. Between equals, the earlier offer is cut."""
    supply: dict[int, Counter[int]] = defaultdict(Counter)
    for option in options:
        supply[option.order][option.product] += option.amount * option.size
    possible = sum(supply.values(), Counter())
    needed = +Counter({product: min(units, possible[product]) for product, units in short.items()})
    orders = _fewest(supply, needed)
    cuts: dict[int, int] = {}
    for product, units in needed.items():
        cuts |= _cut(
            [one for one in options if one.product == product and one.order in orders], units
        )
    return cuts


def _covers(orders: Collection[int], supply: Mapping[int, Counter[int]], needed: Counter) -> bool:
    return all(sum(supply[one][product] for one in orders) >= needed[product] for product in needed)


def _fewest(supply: Mapping[int, Counter[int]], needed: Counter[int]) -> Collection[int]:
    """The fewest POs that cover the need: a greedy choice, improved by search while cheap."""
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


def _cut(options: Sequence[PossibleCut], units: int) -> dict[int, int]:
    """Whole cases as far as they fit, then the smallest one that covers the rest."""
    cuts = Counter[int]()
    for option in sorted(options, key=lambda option: -option.size):
        cuts[option.key] = min(option.amount, units // option.size)
        units -= cuts[option.key] * option.size
    if units:
        spare = (option for option in options if cuts[option.key] < option.amount)
        last = min(spare, key=lambda option: option.size)
        cuts[last.key] += 1
        too_many = last.size - units
        for option in options:  # smaller ones that it has made needless
            back = min(cuts[option.key], too_many // option.size)
            cuts[option.key] -= back
            too_many -= back * option.size
    return dict(+cuts)
