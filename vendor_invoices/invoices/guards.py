"""Keeping shipped units from falling below those that are invoiced."""

from collections.abc import Iterator, Mapping

from sellerhub.errors import Problem
from vendor_invoices import invoiced
from vendor_invoices.invoices.goods_rules import NO_CREDIT_NOTES
from vendor_invoices.models import Invoice
from vendor_orders.models import Mark
from vendor_shipments.models import Shipment


def against_lowering(shipment: Shipment, eaches: Mapping[int, int]) -> Iterator[str]:
    """Why the shipment may not fall to these eaches, by line id."""
    billed = invoiced.lines().filter(invoice__shipment=shipment).exclude(line=None)
    for one in billed.select_related("invoice").order_by("position"):
        if eaches.get(one.line_id or 0, 0) < one.eaches:
            product = one.asin or one.vendor_product_id
            yield (
                f"Invoice {one.invoice} bills {one.eaches:,} of {product} on PO {one.po_number}, "
                f"so shipment {shipment} cannot have fewer. {NO_CREDIT_NOTES}"
            )
            return


def against_undoing(mark: Mark) -> None:
    if invoice := Invoice.objects.billed().filter(shipment__mark=mark).first():
        raise Problem(f"Invoice {invoice} bills these units, so they stay marked as shipped.")
