"""The arithmetic of an invoice. Makes no queries."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from sellerhub.ui.words import count, spaced
from vendor_invoices import money

# Amazon's types, without India's tax collected at source.
CHARGES = (
    *("Freight", "Packing", "Duty", "Service", "SmallOrder", "InsurancePlacementCost"),
    *("InsuranceFee", "SpecialHandlingService", "CollectionAndRecyclingService"),
    "EnvironmentalProtectionService",
)
ALLOWANCES = (
    *("Discount", "DiscountIncentive", "Defective", "Promotional", "UnsaleableMerchandise"),
    "Special",
)
WEIGHT_UNITS = {"POUNDS": "lb", "OUNCES": "oz", "GRAMS": "g", "KILOGRAMS": "kg"}


def percent(rate: Decimal) -> str:
    return f"{rate.normalize():f}"


class Item(NamedTuple):
    """The fields of an InvoiceLine. Thousands of these are made much faster than models."""

    line_id: int
    po_number: str
    asin: str
    vendor_product_id: str
    title: str
    eaches: int
    case_size: int | None
    cost: Decimal | None
    units_priced: int
    weight_unit: str
    weight: Decimal | None
    tax_rate: Decimal | None

    @property
    def net(self) -> Decimal | None:
        """The amount before tax. None if the cost or the weight is not known."""
        quantity = self.weight if self.weight_unit else self.eaches
        if self.cost is None or quantity is None:
            return None
        return money.to_places(self.cost * quantity / self.units_priced)

    @property
    def name(self) -> str:
        return f"PO {self.po_number}, {self.asin or self.vendor_product_id}"

    @property
    def cost_is_per(self) -> str:
        if self.weight_unit:
            return WEIGHT_UNITS.get(self.weight_unit, self.weight_unit)
        return "case" if self.units_priced > 1 else "unit"

    @property
    def quantity_notes(self) -> list[str]:
        """Its cases and its weight, where those apply."""
        size, weight = self.case_size, self.weight
        cases = [f"{count(self.eaches // size, 'case')} of {size:,}"] if size else []
        return cases + ([f"{weight:,f} {self.cost_is_per}"] if weight else [])


class Extra(NamedTuple):
    """A charge or an allowance on the whole invoice. Its amount is above 0, and before tax."""

    type: str
    description: str
    amount: Decimal
    tax_rate: Decimal | None

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Extra":
        rate = None if stored["tax_rate"] is None else Decimal(stored["tax_rate"])
        return cls(stored["type"], stored["description"], Decimal(stored["amount"]), rate)

    def as_json(self) -> dict[str, str | None]:
        rate = None if self.tax_rate is None else percent(self.tax_rate)
        return {**self._asdict(), "amount": f"{self.amount:f}", "tax_rate": rate}

    @property
    def sign(self) -> int:
        return 1 if self.type in CHARGES else -1

    @property
    def label(self) -> str:
        kind = f"{'Charge' if self.sign > 0 else 'Allowance'}: {spaced(self.type)}"
        return f"{kind} ({self.description})" if self.description else kind


class Taxed(NamedTuple):
    """A net amount and its tax, both in whole cents. Without a rate, the tax is 0."""

    rate: Decimal | None
    net: Decimal
    tax: Decimal


@dataclass(frozen=True)
class Totals:
    currency: str
    by_rate: Sequence[Taxed]  # of the lines
    extras: Sequence[tuple[Extra, Taxed]]

    @property
    def goods(self) -> Decimal:
        return sum((one.net for one in self.by_rate), Decimal())

    @property
    def total(self) -> Decimal:
        goods = sum((one.net + one.tax for one in self.by_rate), Decimal())
        return goods + sum(extra.sign * (one.net + one.tax) for extra, one in self.extras)

    def rows(self, tax_type: str) -> list[tuple[str, Decimal]]:
        """The labelled amounts that add up to the total."""

        def tax(one: Taxed, sign: int = 1) -> list[tuple[str, Decimal]]:
            if one.rate is None:
                return []
            on = money.in_words(sign * one.net, self.currency)
            return [(f"{tax_type} at {percent(one.rate)}% on {on}", sign * one.tax)]

        rows = [("Goods", self.goods), *(row for one in self.by_rate for row in tax(one))]
        for extra, one in self.extras:
            rows += [(extra.label, extra.sign * one.net), *tax(one, extra.sign)]
        return rows


def of(items: Iterable[Item], extras: Iterable[Extra], currency: str) -> Totals:
    """Tax is rounded once for each rate. Unknown amounts count as 0.

    Amazon wants the tax of a charge or allowance stated on it. That is what it adds to, or takes
    from, the tax on the sum so far, so the parts add up to the tax on the whole.
    """

    def tax_on(net: Decimal, rate: Decimal | None) -> Decimal:
        return money.rounded(net * (rate or 0) / 100, currency)

    exact = defaultdict[Decimal | None, Decimal](Decimal)
    for item in items:
        exact[item.tax_rate] += item.net or 0
    rates = sorted(exact, key=lambda rate: rate or 0)
    sums = {rate: money.rounded(exact[rate], currency) for rate in rates}
    by_rate = [Taxed(rate, net, tax_on(net, rate)) for rate, net in sums.items()]
    taxed = []
    for extra in extras:
        rate, net = extra.tax_rate, money.rounded(extra.amount, currency)
        before = sums.get(rate, Decimal())
        sums[rate] = before + extra.sign * net
        taxed.append(
            (extra, Taxed(rate, net, abs(tax_on(sums[rate], rate) - tax_on(before, rate))))
        )
    return Totals(currency, by_rate, taxed)
