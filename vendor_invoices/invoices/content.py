"""What an invoice says, apart from its number and date: the same for a proposal and a record."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

from vendor_invoices import money
from vendor_invoices.invoices import totals
from vendor_invoices.invoices.totals import Extra, Item, Totals
from vendor_invoices.models import Invoice
from vendor_orders.models import Address
from vendor_orders.models.terms import POSTAL_FIELDS

ROLES = {
    "remit_to": "Remit to",
    "bill_to": "Bill to",
    "ship_from": "Ship from",
    "ship_to": "Ship to",
}
_ADDRESS = (*POSTAL_FIELDS, "tax_number")


def party_json(party_id: str, address: Address | None) -> dict[str, str]:
    held = {name: getattr(address, name) for name in _ADDRESS} if address else {}
    return {"party_id": party_id, **held}


@dataclass(frozen=True, kw_only=True)
class Content:
    items: Sequence[Item]
    extras: Sequence[Extra]
    currency: str
    tax_type: str
    payment_terms: Mapping[str, Any]  # in Amazon's words; empty if none are set
    parties: Mapping[str, Mapping[str, str]]  # by role, from `party_json`

    @cached_property
    def totals(self) -> Totals:
        return totals.of(self.items, self.extras, self.currency)

    @cached_property
    def is_priced(self) -> bool:
        """Whether the total is known."""
        return bool(self.currency) and all(one.net is not None for one in self.items)

    @property
    def total_in_words(self) -> str:
        return money.in_words(self.totals.total, self.currency) if self.is_priced else "—"

    @property
    def sums(self) -> list[tuple[str, Decimal]]:
        """The labelled amounts that add up to the total."""
        return self.totals.rows(self.tax_type)

    def priced_items(self) -> list[tuple[Item, str, str, str]]:
        """Each item with its cost, tax rate and amount as they are printed."""

        def shown(amount: Decimal | None) -> str:
            return "" if amount is None else f"{money.tidy(amount, self.currency):,f}"

        def rate(item: Item) -> str:
            return "" if item.tax_rate is None else f"{totals.percent(item.tax_rate)}%"

        return [(one, shown(one.cost), rate(one), shown(one.net)) for one in self.items]

    @property
    def eaches(self) -> int:
        return sum(one.eaches for one in self.items)

    @property
    def po_numbers(self) -> list[str]:
        return list(dict.fromkeys(one.po_number for one in self.items))

    @property
    def terms_in_words(self) -> str:
        terms = self.payment_terms
        if "discountPercent" in terms:
            early = f"{terms['discountPercent']}% off within {terms['discountDueDays']} days"
            return f"{early}, net {terms['netDueDays']} days"
        return f"Net {terms['netDueDays']} days" if terms else ""

    def party_id(self, role: str) -> str:
        return self.parties.get(role, {}).get("party_id", "")

    def address(self, role: str) -> Address | None:
        party = self.parties.get(role, {})
        return Address(**party) if "line1" in party else None

    def address_blocks(self) -> dict[str, list[str]]:
        """Each party as it is printed, by the label of its role."""
        blocks = {}
        for role, label in ROLES.items():
            address = self.address(role)
            tax = [f"Tax number {address.tax_number}"] if address and address.tax_number else []
            if party_id := self.party_id(role):
                blocks[label] = [party_id, *(address.lines if address else []), *tax]
        return blocks


def of(invoice: Invoice) -> Content:
    """The content as it was stored."""
    return Content(
        items=[Item(*row) for row in invoice.lines.values_list(*Item._fields)],
        extras=[Extra.from_json(one) for one in invoice.extras],
        currency=invoice.currency,
        tax_type=invoice.tax_type,
        payment_terms=invoice.payment_terms,
        parties=invoice.parties,
    )
