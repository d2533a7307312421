"""Working out the invoice that each shipment would get now. Nothing is stored here."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from sellerhub.bulk import Among
from sellerhub.outbox.states import State
from sellerhub.text import digest
from vendor_invoices.invoices import goods as shipped_goods
from vendor_invoices.invoices.content import Content, party_json
from vendor_invoices.invoices.goods import Goods
from vendor_invoices.invoices.totals import Extra, Item, percent
from vendor_invoices.models import Invoice, Stage
from vendor_orders.models import Address, Product, VendorCode
from vendor_orders.models.terms import CaseCost
from vendor_orders.products.matching import Catalogues
from vendor_shipments import parties
from vendor_shipments.models import Shipment


class _Product(NamedTuple):
    title: str = ""
    tax_rate: Decimal | None = None


@dataclass(frozen=True, kw_only=True)
class Proposal:
    shipment: Shipment
    terms: VendorCode
    goods: Sequence[Goods]  # one for each of the content's items
    content: Content
    stored: Invoice | None  # its draft, or an invoice that was refused or withdrawn
    corrects: Invoice | None  # the latest that Amazon refused, or that a person cancelled

    @property
    def withdrawn(self) -> Invoice | None:
        """An invoice that never left, and whose number is therefore still its own."""
        return self.stored if self.stored and self.stored.state == State.WITHDRAWN else None

    @property
    def own_number(self) -> str:
        """The number that it has already, or "" if it takes the next of the series."""
        kept = self.withdrawn.number if self.withdrawn else ""
        return self.chosen_number or self.shipment.invoice_number or kept

    @property
    def chosen_number(self) -> str:
        stored = self.stored
        return stored.chosen_number if stored and stored.state != State.REFUSED else ""

    @property
    def version(self) -> str:
        """It changes with anything that a person saw, and with each submission."""
        last = self.stored and self.stored.submission_id, self.corrects and self.corrects.pk
        return digest(repr((self.content, self.own_number, [pk or 0 for pk in last])))[:16]


def of_all(shipments: Sequence[Shipment]) -> list[Proposal]:
    """For shipments that are not invoiced. The number of queries depends only on their accounts."""
    goods = shipped_goods.of_all(shipments)
    products = _products([one for held in goods.values() for one in held])
    invoices = defaultdict[int, list[Invoice]](list)
    stored = Invoice.objects.filter(Among("shipment", [one.pk for one in shipments]))
    for invoice in stored.for_lists().order_by("pk"):
        invoices[invoice.shipment_id].append(invoice)
    known = parties.of_all(
        shipments, lambda one, terms: (one.ship_from, one.ship_to, *terms.parties)
    )
    return [
        _propose(one, *known[one.pk], goods[one.pk], products, invoices[one.pk])
        for one in shipments
    ]


def _products(goods: Collection[Goods]) -> dict[int, _Product]:
    """By line id. Lines that match no product are left out."""
    catalogues = Catalogues()
    matches = ((one.line.pk, catalogues.of_line(one.line)) for one in goods)
    ids = {pk: match.product_id for pk, match in matches if match and match.product_id}
    rows = Product.objects.filter(Among("pk", ids.values())).values_list("pk", *_Product._fields)
    found = {pk: _Product(*rest) for pk, *rest in rows}
    return {pk: found[product] for pk, product in ids.items() if product in found}


def _propose(
    shipment: Shipment,
    terms: VendorCode,
    known: Mapping[str, Address],
    goods: Sequence[Goods],
    products: Mapping[int, _Product],
    invoices: Sequence[Invoice],
) -> Proposal:
    stored = next((one for one in invoices if one.stage != Stage.REPLACED), None)
    failed = [one for one in invoices if one.state in (Stage.REPLACED, State.REFUSED)]
    weights = stored.weights if stored else {}
    extras = [Extra.from_json(one) for one in (stored.extras if stored else [])]
    party_ids = {
        "remit_to": terms.remit_to,
        "bill_to": terms.bill_to,
        "ship_from": shipment.ship_from or terms.ship_from,
        "ship_to": shipment.ship_to,
    }
    currencies = {one.line.currency for one in goods} - {""}
    content = Content(
        items=[_item(one, terms, products.get(one.line.pk, _Product()), weights) for one in goods],
        extras=[one._replace(tax_rate=_rate(terms, one.tax_rate)) for one in extras],
        currency=currencies.pop() if len(currencies) == 1 else "",
        tax_type=terms.tax_type,
        payment_terms=_payment_terms(terms),
        parties={role: party_json(one, known.get(one)) for role, one in party_ids.items() if one},
    )
    return Proposal(
        shipment=shipment,
        terms=terms,
        goods=goods,
        content=content,
        stored=stored,
        corrects=failed[-1] if failed else None,
    )


def _rate(terms: VendorCode, own: Decimal | None) -> Decimal | None:
    """A vendor code without a tax type charges none, even on a product with a rate of its own."""
    if not terms.tax_type:
        return None
    return terms.tax_rate if own is None else own


def _item(goods: Goods, terms: VendorCode, product: _Product, weights: Mapping[str, str]) -> Item:
    line, weight = goods.line, weights.get(str(goods.line.pk))
    is_per_case = terms.case_cost == CaseCost.CASE and not line.weight_unit
    return Item(
        line_id=line.pk,
        po_number=line.order.number,
        asin=line.asin,
        vendor_product_id=line.vendor_product_id,
        title=product.title,
        eaches=goods.eaches,
        case_size=goods.case_size,
        cost=goods.cost,
        units_priced=(line.ordered.eaches_per_unit or 1) if is_per_case else 1,
        weight_unit=line.weight_unit,
        weight=Decimal(weight) if weight and line.weight_unit else None,
        tax_rate=_rate(terms, product.tax_rate),
    )


def _payment_terms(terms: VendorCode) -> dict[str, Any]:
    if terms.net_days is None:
        return {}
    agreed: dict[str, Any] = {"type": "Basic", "netDueDays": terms.net_days}
    if terms.discount_percent and terms.discount_days is not None:
        agreed["discountPercent"] = percent(terms.discount_percent)
        agreed["discountDueDays"] = terms.discount_days
    return agreed
