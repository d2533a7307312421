"""An invoice adds up to the cent, by arithmetic that shares nothing with the product's."""

import math
from collections import Counter
from datetime import UTC, datetime
from decimal import Decimal
from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from vendor_invoices import money
from vendor_invoices.invoices import payload, totals
from vendor_invoices.invoices.content import Content
from vendor_invoices.invoices.totals import Extra, Item

RATES = st.sampled_from(["0", "5.5", "7", "8.875", "19"]).map(Decimal)


def item(eaches, cost, rate, size=None, is_per_case=False, weight=None):
    priced = size if size and is_per_case and not weight else 1
    unit = "POUNDS" if weight else ""
    return Item(
        1, "PO", "ASIN", "", "", eaches * (size or 1), size, cost, priced, unit, weight, rate
    )


ITEMS = st.builds(
    item,
    eaches=st.integers(1, 5000),
    cost=st.decimals("0.0001", "9999", places=4),
    rate=RATES,
    size=st.none() | st.integers(2, 48),
    is_per_case=st.booleans(),
    weight=st.none() | st.integers(1, 900).map(Decimal),
)
EXTRAS = st.builds(
    Extra,
    type=st.sampled_from(["Freight", "Discount"]),
    description=st.just(""),
    amount=st.integers(1, 500).map(Decimal),
    tax_rate=RATES,
)


def half_up(exact, coin):
    return math.floor(exact / coin + Fraction(1, 2)) * coin


def amount(node):
    return Fraction(node["amount"])


@settings(max_examples=150, deadline=None)
@given(st.lists(ITEMS, min_size=1, max_size=8), st.lists(EXTRAS, max_size=3), st.booleans())
def test_what_amazon_gets_adds_up_to_the_cent(items, extras, is_yen):
    currency, coin = ("JPY", Fraction(1)) if is_yen else ("EUR", Fraction(1, 100))
    content = Content(
        items=items, extras=extras, currency=currency, tax_type="VAT", payment_terms={}, parties={}
    )
    sent = payload.invoice(content, "1", datetime(2026, 1, 1, tzinfo=UTC))

    nets = Counter()
    for one, line in zip(items, sent["items"], strict=True):
        quantity = line["invoicedQuantity"]
        count = quantity["amount"] * quantity["unitSize"] // one.units_priced
        count = amount(quantity["totalWeight"]) if one.weight else count
        rate = line["taxDetails"][0]["taxRate"]
        nets[rate] += count * amount(line["netCost"])
    assert sorted(one["taxRate"] for one in sent["taxDetails"]) == sorted(nets)
    taxes = Counter()
    for tax in sent["taxDetails"]:
        rate = tax["taxRate"]
        nets[rate], taxes[rate] = half_up(nets[rate], coin), amount(tax["taxAmount"])
        assert amount(tax["taxableAmount"]) == nets[rate]
        assert taxes[rate] == half_up(nets[rate] * Fraction(rate) / 100, coin)
    for name, sign in (("charge", 1), ("allowance", -1)):
        for one in sent.get(f"{name}Details", []):
            [tax] = one["taxDetails"]
            nets[tax["taxRate"]] += sign * amount(one[f"{name}Amount"])
            taxes[tax["taxRate"]] += sign * amount(tax["taxAmount"])
    for rate, net in nets.items():
        assert abs(taxes[rate]) == half_up(abs(net) * Fraction(rate) / 100, coin)
    total = nets.total() + taxes.total()
    assert amount(sent["invoiceTotal"]) == total
    assert total % coin == 0
    assert sum(value for _, value in content.sums) == total


def test_tax_is_rounded_half_up_once_for_each_rate():
    lines = [item(1, Decimal("0.05"), Decimal(10))] * 5
    assert totals.of(lines, [], "USD").total == Decimal("0.28")
    freight = Extra("Freight", "", Decimal("0.25"), Decimal(10))
    assert totals.of(lines, [freight], "USD").total == Decimal("0.55")
    discount = Extra("Discount", "", Decimal("0.04"), Decimal(10))
    assert totals.of(lines, [discount], "USD").total == Decimal("0.23")


@given(st.decimals(-money.LARGEST, money.LARGEST, places=4))
def test_an_amount_is_stored_exactly(value):
    field = money.MoneyField()
    assert field.from_db_value(field.get_prep_value(value)) == value
