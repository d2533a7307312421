"""Shipment notices and the simulator's replies, held against Amazon's own models."""

from tests.support import amazon_models, notices
from tests.support.notices import CASES, row
from tests.support.purchase_orders import line, sweep
from vendor_orders.models import Address, Pool, Product

MODELS = ("vendorOrders", "vendorTransactionStatus", "vendorShipments")


def test_every_kind_of_notice_follows_the_models(amazon, vendor, tmp_path):
    notices.accepted(amazon)
    notices.accepted(amazon, "COLLECT", [line(1)], window_kind="ship")
    sweep()
    notices.set_up(vendor)
    Address.objects.update(tax_number="DE123456789", line2="Gate 2", city="Reno", region="NV")
    Address.objects.create(account=vendor, party_id="ABE8", name="FC", line1="1 Rd", country="US")
    sizes = {"carton_length": 12, "carton_width": 9, "carton_height": 8, "size_unit": "in"}
    weight = {"units_per_carton": 5, "carton_weight": 11, "weight_unit": "lb"}
    Product.objects.create(pool=Pool.objects.of(vendor), sku="UPC1", **sizes, **weight)
    amazon.shipments.perishable.add(CASES)
    amazon.faults.on("stays_processing")
    lot = {"ASIN": CASES, "Lot": "L1", "Expiry": "2099-01-31", "Pallet": "1"}
    rows = [
        row("ROUTED", PO="COLLECT", ARN="ARN1"),
        row("PALLET", 12, **lot),
        row("PALLET", 12, "2", **lot | {"Lot": "L2"}),
        row("PALLET", 1, "2", Pallet="1"),
        row("PARCEL", 5, Tracking_number="1Z1"),
    ]
    assert notices.problems_of(tmp_path, rows, "--send") == ""
    assert notices.problems_of(tmp_path, rows[1:3], "--send", "--replace") == ""
    amazon.faults.on("transaction_fails")
    assert "Refused" in notices.problems_of(tmp_path, [row("FAILS", 1)], "--send")

    assert notices.states() == {
        **dict.fromkeys(["ROUTED", "PALLET", "PARCEL"], "confirmed"),
        "FAILS": "refused",
    }
    assert amazon.shipments.ledger[0]["shipmentMeasurements"] == {
        "cartonCount": 1,
        "grossShipmentWeight": {"unitOfMeasure": "Kg", "value": "9.979"},
        "shipmentVolume": {"unitOfMeasure": "CuM", "value": "0.0283"},
    }
    checked = amazon_models.check_exchanges(amazon, *MODELS)
    assert checked >= {"SubmitShipmentConfirmations", "GetShipmentDetails", "getTransaction"}
