import itertools
from collections import Counter
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vendor_orders.models.pools import Rule
from vendor_orders.workbench import fewest_amendments
from vendor_orders.workbench.allocation import Claim, Why, allocate
from vendor_orders.workbench.fewest_amendments import Offer

PRODUCTS = range(3)
SIZES = st.sampled_from([1, 1, 2, 6, 12, 25])
FREE = st.fixed_dictionaries(dict.fromkeys(PRODUCTS, st.integers(0, 400)))
RULES = st.sampled_from(Rule.values)


@st.composite
def claims(draw, *, pins=True):
    made = []
    for key in range(draw(st.integers(0, 12))):
        amount = draw(st.integers(1, 30))
        some = st.integers(0, amount)
        made.append(
            Claim(
                key,
                product=draw(st.sampled_from(PRODUCTS)),
                amount=amount,
                size=draw(SIZES),
                urgency=draw(st.integers(0, 4)),
                value=draw(st.none() | st.integers(1, 50).map(Decimal)),
                ship_to=draw(st.sampled_from("abc")),
                held=draw(st.just(0) | some),
                pinned=draw(st.none() | st.none() | some) if pins else None,
            )
        )
    return made


def taken(claims, grants):
    units = Counter()
    for claim in claims:
        units[claim.product] += max(grants[claim.key].amount - claim.held, 0) * claim.size
    return units


@settings(max_examples=300)
@given(claims(), FREE, RULES, st.sampled_from([0, 0, 100, 900]))
def test_whole_cases_within_the_order_and_the_stock_and_pins_kept(claims, free, rule, minimum):
    grants = allocate(claims, free, rule=rule, minimum=minimum)
    pinned = [claim for claim in claims if claim.pinned is not None]
    assert all(grants[claim.key].amount == claim.pinned for claim in pinned)
    for claim in claims:
        amount = grants[claim.key].amount
        assert isinstance(amount, int)
        assert claim in pinned or claim.held <= amount <= claim.amount
    for product, units in taken(claims, grants).items():
        assert units <= max(free[product], taken(pinned, grants)[product])


@settings(max_examples=300)
@given(claims(), FREE, RULES)
def test_no_usable_case_is_idle_while_a_line_is_short(claims, free, rule):
    grants = allocate(claims, free, rule=rule)
    used = taken(claims, grants)
    for claim in claims:
        if claim.pinned is None and grants[claim.key].amount < claim.amount:
            assert free[claim.product] - used[claim.product] < claim.size
    assert allocate(claims[::-1], free, rule=rule) == grants


@given(claims(pins=False), FREE, RULES, st.integers(1, 900))
def test_no_ship_to_is_left_with_less_than_the_minimum(claims, free, rule, minimum):
    for claim in claims:
        claim.held, claim.value = 0, claim.value or Decimal(1)
    grants, values = allocate(claims, free, rule=rule, minimum=minimum), Counter()
    for claim in claims:
        values[claim.ship_to] += grants[claim.key].amount * claim.value
    assert not any(0 < value < minimum for value in values.values())


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        (Rule.EARLIEST, [(10, Why.EARLY), (10, Why.LATE), (0, Why.LATE)]),
        (Rule.FAIR, [(3, Why.SHARE), (10, Why.SHARE), (7, Why.SHARE)]),
        (Rule.VALUE, [(0, Why.CHEAP), (0, Why.CHEAP), (20, Why.VALUABLE)]),
    ],
)
def test_each_rule_shares_in_its_own_way_and_says_why(rule, expected):
    rivals = [Claim(n, 0, amount, 1, n, Decimal(n + 1)) for n, amount in enumerate((10, 30, 20))]
    grants = allocate(rivals, {0: 20}, rule=rule)
    assert [grants[key] for key in range(3)] == expected


def test_values_in_two_currencies_are_not_compared():
    rivals = [Claim(0, 0, 5, 1, 0, Decimal(9), "USD"), Claim(1, 0, 5, 1, 1, Decimal(900), "JPY")]
    assert allocate(rivals, {0: 5}, rule=Rule.VALUE)[0] == (5, Why.EARLY)


def test_what_a_small_ship_to_frees_can_lift_the_next_above_the_minimum():
    rivals = [Claim(n, 0, amount, 1, n, Decimal(1), "", n) for n, amount in enumerate((4, 10))]
    assert allocate(rivals, {0: 10}, minimum=10) == {
        0: (0, Why.BELOW_MINIMUM),
        1: (10, Why.COVERED),
    }


OFFERS = st.lists(st.tuples(st.integers(0, 5), st.sampled_from(PRODUCTS), st.integers(1, 9), SIZES))


@settings(max_examples=200)
@given(OFFERS, st.dictionaries(st.sampled_from(PRODUCTS), st.integers(1, 150)))
def test_a_shortage_is_made_up_on_the_fewest_pos_with_no_case_too_many(rows, short):
    offers = [Offer(key, *row) for key, row in enumerate(rows)]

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
