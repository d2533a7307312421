"""An invoice in the words of Amazon's submitInvoices."""

from datetime import datetime
from decimal import Decimal

from sellerhub.spapi.client import timestamp
from sellerhub.spapi.vendor_shapes import CASES, EACHES
from vendor_invoices import money
from vendor_invoices.invoices.content import Content
from vendor_invoices.invoices.totals import Item, Taxed, percent
from vendor_shipments.parties import Json, filled, party


def invoice(content: Content, number: str, at: datetime) -> Json:
    totals = content.totals
    return filled(
        invoiceType="Invoice",
        id=number,
        date=timestamp(at),
        remitToParty=_party(content, "remit_to"),
        billToParty=_party(content, "bill_to"),
        shipFromParty=_party(content, "ship_from"),
        shipToParty=_party(content, "ship_to"),
        paymentTerms=dict(content.payment_terms),
        invoiceTotal=_money(totals.total, content),
        taxDetails=[tax for one in totals.by_rate for tax in _taxes(one, content)],
        chargeDetails=_extras(content, 1, "chargeAmount"),
        allowanceDetails=_extras(content, -1, "allowanceAmount"),
        items=[_item(place, one, content) for place, one in enumerate(content.items, 1)],
    )


def _party(content: Content, role: str) -> Json | None:
    party_id = content.party_id(role)
    return (
        party(party_id, content.address(role), postal_key="postalOrZipCode") if party_id else None
    )


def _money(amount: Decimal, content: Content) -> Json:
    return {"currencyCode": content.currency, "amount": f"{money.tidy(amount, content.currency):f}"}


def _taxes(taxed: Taxed, content: Content) -> list[Json]:
    if taxed.rate is None:
        return []
    tax = {
        "taxType": content.tax_type,
        "taxRate": percent(taxed.rate),
        "taxAmount": _money(taxed.tax, content),
        "taxableAmount": _money(taxed.net, content),
    }
    return [tax]


def _extras(content: Content, sign: int, amount_key: str) -> list[Json]:
    return [
        filled(type=one.type, description=one.description, taxDetails=_taxes(taxed, content))
        | {amount_key: _money(taxed.net, content)}
        for one, taxed in content.totals.extras
        if one.sign == sign
    ]


def _item(place: int, item: Item, content: Content) -> Json:
    """A line's tax is that on its cost, as in Amazon's samples, and not on its whole amount."""
    cost, size = item.cost or Decimal(), item.case_size or 1
    tax = Taxed(item.tax_rate, cost, money.to_places(cost * (item.tax_rate or 0) / 100))
    return filled(
        itemSequenceNumber=place,
        purchaseOrderNumber=item.po_number,
        amazonProductIdentifier=item.asin,
        vendorProductIdentifier=item.vendor_product_id,
        invoicedQuantity=filled(
            amount=item.eaches // size,
            unitOfMeasure=CASES if item.case_size else EACHES,
            unitSize=size,
            totalWeight=item.weight
            and {"unitOfMeasure": item.weight_unit, "amount": f"{item.weight:f}"},
        ),
        netCost=_money(cost, content),
        netCostUnitOfMeasure=item.weight_unit,
        taxDetails=_taxes(tax, content),
    )
