"""Invoices, and the simulator's replies to them, fit Amazon's models."""

from decimal import Decimal

from tests.support import amazon_models, invoices, notices
from tests.support.notices import row
from tests.support.purchase_orders import line, stored, sweep
from vendor_invoices.invoices.totals import ALLOWANCES, CHARGES, Extra
from vendor_invoices.models import Invoice
from vendor_shipments.models import Shipment


def test_an_invoice_with_everything_fits_the_model(amazon, vendor, tmp_path):
    lines = [line(1), line(2, 3, case_size=12), line(3, 2, case_size=4, weight_unit="KILOGRAMS")]
    notices.accepted(amazon, lines=lines)
    sweep()
    notices.set_up(vendor, country="DE")
    terms = {"tax_type": "MwSt.", "tax_rate": 19, "discount_percent": 2, "discount_days": 10}
    invoices.set_up(vendor, country="DE", tax_number="DE136695976", **terms)
    packed = enumerate(zip(lines, (10, 36, 8), strict=True))
    rows = [row(quantity=units, carton=place + 1, ASIN=one.asin) for place, (one, units) in packed]
    assert notices.problems_of(tmp_path, rows, "--send") == ""
    Invoice.objects.create(
        account=vendor,
        shipment=Shipment.objects.get(),
        extras=[
            Extra(one, "As agreed", Decimal(1), None).as_json() for one in CHARGES + ALLOWANCES
        ],
        weights={stored().lines.get(key="3").pk: "7.5"},
    )
    amazon.exchanges.clear()
    amazon.faults.on("invoice_fails")
    invoices.problems()
    assert invoices.problems("--correct") == ""
    assert len(amazon.invoices.accepted) == 1
    models = ("vendorInvoices", "vendorOrders", "vendorTransactionStatus")
    assert "submitInvoices" in amazon_models.check_exchanges(amazon, *models)
