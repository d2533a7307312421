"""Sharing scarce stock among lines, and choosing which lines to cut."""

import itertools
from collections import Counter
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.sampling import how_many
from vendor_orders.models.pools import SharingRule
from vendor_orders.workbench import fewest_amendments
from vendor_orders.workbench.allocation import Demand, Explanation, allocate
from vendor_orders.workbench.fewest_amendments import PossibleCut

PRODUCTS = range(3)
SIZES = st.sampled_from([1, 1, 2, 6, 12, 25])
FREE = st.fixed_dictionaries(dict.fromkeys(PRODUCTS, st.integers(0, 400)))
RULES = st.sampled_from(SharingRule.values)


@st.composite
def demands(draw, *, pins=True):
    made = []
    for key in range(draw(st.integers(0, 12))):
        amount = draw(st.integers(1, 30))
        some = st.integers(0, amount)
        made.append(
            Demand(
                key,
                product=draw(st.sampled_from(PRODUCTS)),
                amount=amount,
                size=draw(SIZES),
                urgency=draw(st.integers(0, 4)),
                value=draw(st.none() | st.integers(1, 50).map(Decimal)),
                ship_to=draw(st.sampled_from("abc")),
                reserved=draw(st.just(0) | some),
                manual=draw(st.none() | st.none() | some) if pins else None,
            )
        )
    return made


def taken(demands, shares):
    units = Counter()
    for demand in demands:
        units[demand.product] += max(shares[demand.key].amount - demand.reserved, 0) * demand.size
    return units


@settings(max_examples=how_many(300))
@given(demands(), FREE, RULES, st.sampled_from([0, 0, 100, 900]))
def test_whole_cases_within_the_order_and_the_stock_and_manual_answers_kept(
    demands, free, rule, minimum
):
    shares = allocate(demands, free, rule=rule, minimum=minimum)
    manual = [demand for demand in demands if demand.manual is not None]
    assert all(shares[demand.key].amount == demand.manual for demand in manual)
    for demand in demands:
        amount = shares[demand.key].amount
        assert isinstance(amount, int)
        assert demand in manual or demand.reserved <= amount <= demand.amount
    for product, units in taken(demands, shares).items():
        assert units <= max(free[product], taken(manual, shares)[product])


@settings(max_examples=how_many(300))
@given(demands(), FREE, RULES)
def test_no_usable_case_is_idle_while_a_line_is_short(demands, free, rule):
    shares = allocate(demands, free, rule=rule)
    used = taken(demands, shares)
    for demand in demands:
        if demand.manual is None and shares[demand.key].amount < demand.amount:
            assert free[demand.product] - used[demand.product] < demand.size
    assert allocate(demands[::-1], free, rule=rule) == shares


@given(demands(pins=False), FREE, RULES, st.integers(1, 900))
def test_no_ship_to_is_left_with_less_than_the_minimum(demands, free, rule, minimum):
    for demand in demands:
        demand.reserved, demand.value = 0, demand.value or Decimal(1)
    shares, values = allocate(demands, free, rule=rule, minimum=minimum), Counter()
    for demand in demands:
        values[demand.ship_to] += shares[demand.key].amount * demand.value
    assert not any(0 < value < minimum for value in values.values())


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        (
            SharingRule.EARLIEST,
            [(10, Explanation.EARLY), (10, Explanation.LATE), (0, Explanation.LATE)],
        ),
        (
            SharingRule.FAIR,
            [(3, Explanation.SHARE), (10, Explanation.SHARE), (7, Explanation.SHARE)],
        ),
        (
            SharingRule.VALUE,
            [(0, Explanation.CHEAP), (0, Explanation.CHEAP), (20, Explanation.VALUABLE)],
        ),
    ],
)
def test_each_rule_shares_in_its_own_way_and_says_why(rule, expected):
    demands = [Demand(n, 0, amount, 1, n, Decimal(n + 1)) for n, amount in enumerate((10, 30, 20))]
    shares = allocate(demands, {0: 20}, rule=rule)
    assert [shares[key] for key in range(3)] == expected


@pytest.mark.parametrize(
    ("rule", "tied", "behind"),
    [
        (SharingRule.EARLIEST, Explanation.SAME_WINDOW, Explanation.LATE),
        (SharingRule.VALUE, Explanation.SAME_VALUE, Explanation.CHEAP),
    ],
)
def test_a_line_that_loses_a_tie_is_not_told_that_others_were_earlier_or_dearer(rule, tied, behind):
    lines = [("May", 5), ("May", 5), ("June", 4)]
    demands = [
        Demand(n, 0, 10, 1, n, Decimal(value), window=window)
        for n, (window, value) in enumerate(lines)
    ]
    shares = allocate(demands, {0: 10}, rule=rule)
    assert [shares[1].why, shares[2].why] == [tied, behind]


def test_values_in_two_currencies_are_not_compared():
    demands = [Demand(0, 0, 5, 1, 0, Decimal(9), "USD"), Demand(1, 0, 5, 1, 1, Decimal(900), "JPY")]
    assert allocate(demands, {0: 5}, rule=SharingRule.VALUE)[0] == (5, Explanation.EARLY)


def test_what_a_small_ship_to_frees_can_lift_the_next_above_the_minimum():
    demands = [Demand(n, 0, amount, 1, n, Decimal(1), "", n) for n, amount in enumerate((4, 10))]
    assert allocate(demands, {0: 10}, minimum=10) == {
        0: (0, Explanation.BELOW_MINIMUM),
        1: (10, Explanation.COVERED),
    }


OFFERS = st.lists(st.tuples(st.integers(0, 5), st.sampled_from(PRODUCTS), st.integers(1, 9), SIZES))


@settings(max_examples=200)
@given(OFFERS, st.dictionaries(st.sampled_from(PRODUCTS), st.integers(1, 150)))
def test_a_shortage_is_made_up_on_the_fewest_pos_with_no_case_too_many(rows, short):
    offers = [PossibleCut(key, *row) for key, row in enumerate(rows)]

    def freed(amounts, product):
        return sum(amounts.get(one.key, 0) * one.size for one in offers if one.product == product)

    def covers(amounts):
        everything = {one.key: one.amount for one in offers}
        return all(freed(amounts, p) >= min(short[p], freed(everything, p)) for p in short)

    chosen = fewest_amendments.choose(offers, short)
    assert covers(chosen)
    for key, amount in chosen.items():
        assert 0 < amount <= offers[key].amount
        assert not covers({**chosen, key: amount - 1})
    if used := len({offers[key].order for key in chosen}):
        for fewer in itertools.combinations(range(6), used - 1):
            assert not covers({one.key: one.amount for one in offers if one.order in fewer})
