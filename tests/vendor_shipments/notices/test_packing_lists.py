"""The warehouse's packing list, by command, page and API."""

from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from sellerhub.errors import Problem
from tests.support import api, notices
from tests.support.commands import export, run
from tests.support.notices import CASES, SSCCS, UNITS, accepted, packing_list, row, shipped, states
from tests.support.pages import fields_of, queries, text_of
from tests.support.purchase_orders import NUMBER, line, send, sweep
from vendor_orders.models import Address, Alias, Departure, Pool, Product, VendorCode
from vendor_shipments.models import Shipment

WHOLE = [row(), row(quantity=24, carton="2", ASIN=CASES), row(quantity=12, carton="3", ASIN=CASES)]
NO_CARRIER = {"SCAC": None, "PRO": None, "Bill_of_lading": None}


def test_a_list_goes_from_set_up_to_a_confirmed_notice_once(amazon, vendor, tmp_path):
    accepted(amazon)
    sweep()
    addresses = tmp_path / "addresses.csv"
    addresses.write_text(
        "Party id,Name,Address 1,Postal code,Country\nRENO,DC,1 Dock Rd,89502,US\n"
    )
    run("set_vendor_code", "VNDR1", "--account=factory", "--gs1-prefix=0614141", "--ship-from=RENO")
    run("import_addresses", addresses, "--account=factory")
    command = ("import_shipments", packing_list(tmp_path, WHOLE), "--account=factory", "--send")

    assert run(*command) == "S1: new, 46 units in 3 cartons. Confirmed by Amazon.\n"
    cartons = export("cartons")
    assert run(*command) == "S1: unchanged, 46 units in 3 cartons. Confirmed by Amazon.\n"

    [sent] = amazon.shipments.ledger
    assert [one["shippedQuantity"] for one in sent["shippedItems"]] == [
        {"amount": 10, "unitOfMeasure": "Eaches", "unitSize": 1},
        {"amount": 3, "unitOfMeasure": "Cases", "unitSize": 12},
    ]
    on_cartons = [one["cartonIdentifiers"][0] for one in sent["cartons"]]
    assert [one["containerIdentificationNumber"] for one in on_cartons] == [
        f"00{one['sscc']}" for one in cartons
    ]
    assert sent["shipmentMeasurements"] == {"cartonCount": 3}
    assert (states(), shipped(), export("cartons")) == ({"S1": "confirmed"}, [10, 36], cartons)


def test_only_the_required_columns_make_a_draft_that_a_fuller_list_completes(amazon, load):
    problem = load([row(**NO_CARRIER)], "--send")
    assert "SCAC is missing" in problem
    assert "bill of lading's number is missing" in problem
    assert (states(), shipped()) == ({"S1": "draft"}, [0, 0])
    labelled = export("cartons")

    assert load([row()], "--send") == ""
    assert (states(), export("cartons")) == ({"S1": "confirmed"}, labelled)


def test_every_column_reaches_the_notice(amazon, load):
    yesterday = timezone.localdate() - timedelta(days=1)
    more = {"Pallet": "P1", "Lot": "L7", "Expiry": "31.12.2099", "ARN": "ARN 9"}
    dates = {"Ship_date": f"{yesterday:%d.%m.%Y}", "Delivery_date": "2099-01-31"}
    rows = [
        row(SSCC=f"(00){SSCCS[0]}", Invoice_number="INV-1", **more, **dates),
        row(quantity=12, carton="2", ASIN=None, Barcode="upc2", Pallet="P1", **NO_CARRIER),
    ]
    assert load(rows, "--send") == ""
    [sent] = amazon.shipments.ledger
    first = sent["cartons"][0]
    assert first["cartonIdentifiers"][0]["containerIdentificationNumber"] == f"00{SSCCS[0]}"
    assert first["items"][0]["itemDetails"] == {
        "purchaseOrderNumber": NUMBER,
        "lotNumber": "L7",
        "expiry": {"expiryDate": "2099-12-31T00:00:00Z"},
    }
    assert sent["pallets"][0]["cartonReferenceDetails"]["cartonReferenceNumbers"] == ["001", "002"]
    assert (sent["shippedDate"][:10], sent["amazonReferenceNumber"]) == (str(yesterday), "ARN9")
    assert sent["estimatedDeliveryDate"][:10] == "2099-01-31"
    assert Shipment.objects.get().invoice_number == "INV-1"


def test_a_ship_date_departs_at_the_end_of_its_day_unless_it_has_a_time(load):
    day = timezone.localdate() - timedelta(days=1)
    rows = [row("DAY", 1, Ship_date=day), row("TIME", 1, Ship_date=f"{day}T08:30:00Z")]
    assert load(rows, "--send") == ""
    times = [f"{one.at:%F %R}" for one in Departure.objects.order_by("pk")]
    assert times == [f"{day} 23:59", f"{day} 08:30"]


def test_tracking_numbers_make_it_small_parcel(amazon, load):
    parcel = row(Tracking_number="1Z 999 01", PRO=None, Bill_of_lading=None)
    assert load([parcel], "--send") == ""
    [sent] = amazon.shipments.ledger
    assert (sent["shipmentType"], sent["cartons"][0]["trackingNumber"]) == (
        "SmallParcel",
        "1Z99901",
    )
    assert states() == {"S1": "confirmed"}


def test_what_a_corrected_list_drops_is_gone_and_what_was_typed_stays(amazon, load):
    load([row(Ship_date="2199-01-01", Tracking_number="0771234567", PRO=None)])
    Shipment.objects.update(pro="TYPED")
    assert "is packed in shipment S1" in load([row("S2")])
    assert load([row(PRO=None)], "--send") == ""
    [sent] = amazon.shipments.ledger
    assert sent["shipmentType"] == "LessThanTruckLoad"
    assert "trackingNumber" not in sent["cartons"][0]
    assert sent["transportationDetails"]["carrierShipmentReferenceNumber"] == "TYPED"


def test_a_refused_notice_goes_again_once_its_address_is_corrected(amazon, load):
    amazon.faults.on("transaction_fails")
    assert load([row(Ship_date=timezone.localdate())], "--send")
    assert load([row(Ship_date=timezone.localdate())], "--send")
    Address.objects.update(postal_code="89501")
    assert load([row(Ship_date=timezone.localdate())], "--send") == ""
    assert (len(amazon.shipments.ledger), states()) == (2, {"S1": "confirmed"})


def test_each_bad_shipment_names_its_row_and_the_others_go(amazon, load):
    accepted(amazon, "FAR", ship_to="ONT8")
    sweep()
    rows = [
        row("GOOD", 4, SSCC=SSCCS[0]),
        row("MORE", 6),
        row("MORE", 1, "2"),
        row("MIXED", 1),
        row("MIXED", 1, "2", PO="FAR"),
        row("SPLIT", 18, ASIN=CASES),
        row("WRONG", 1, SSCC="106141411234567890"),
        row("REUSED", 1, SSCC=SSCCS[0]),
        row("ROUNDED", 1, SSCC="1.06141E+17"),
        row("NOPO", 1, PO="NOSUCH"),
        row("NOLINE", 1, ASIN="B0NOSUCH00"),
        row("HALF", "1.5"),
        row("TWICE", 1),
        row("TWICE", 1),
        row("CARRIERS", 1),
        row("CARRIERS", 1, "2", SCAC="UPSN"),
        row("PARCELS", 1, Tracking_number="1Z1, 1Z2"),
        row("GROUPED", 1, PRO="771,234,567"),
        row("LAST", 6),
    ]
    said = load(rows, "--send").splitlines()
    expected = [
        f"MORE is left out. Row 4: this makes 7 units of {UNITS} on PO {NUMBER}",
        "MIXED is left out. Row 6: PO FAR has the ship-to ONT8",
        f"SPLIT is left out. Row 7: Amazon ordered {CASES} on PO {NUMBER} in cases of 12",
        "WRONG is left out. Row 8: “106141411234567890” in SSCC is not an SSCC: its check digit",
        f"REUSED is left out. Row 9: SSCC {SSCCS[0]} was already used for row 2",
        "ROUNDED is left out. Row 10: “1.06141E+17” in SSCC is what a spreadsheet made",
        "NOPO is left out. Row 11: factory has no PO NOSUCH",
        f"NOLINE is left out. Row 12: PO {NUMBER} has no line with ASIN B0NOSUCH00",
        "HALF is left out. Row 13: “1.5” in Quantity is no whole number",
        "TWICE is left out. Row 15: it repeats row 14",
        "CARRIERS is left out. Row 17: SCAC differs from row 16",
        "PARCELS is left out. Row 18: “1Z1, 1Z2” in Tracking number is not one number",
        "GROUPED is left out. Row 19: “771,234,567” in PRO is formatted as a number",
    ]
    assert [
        text[9 : 9 + len(start)] for text, start in zip(said, expected, strict=True)
    ] == expected
    assert states() == {"GOOD": "confirmed", "LAST": "confirmed"}

    later = row("LATER", 12, ASIN=CASES, SSCC=SSCCS[0])
    assert f"Row 2: SSCC {SSCCS[0]} was already used for shipment GOOD" in load([later], "--send")
    assert len(amazon.shipments.ledger) == 2


def test_a_row_without_a_shipment_stops_the_one_it_may_belong_to_but_a_total_does_not(load):
    total = {"Shipment": "Total", "Quantity": 10}
    assert "S1 is left out. Row 3: it names no shipment" in load([row(quantity=4), row("", 6, "2")])
    assert (load([row(), total]), states()) == ("", {"S1": "draft"})


def test_a_sku_alone_must_mean_one_line_of_single_units(amazon, vendor, load):
    accepted(amazon, "SKUS", [line(3), line(4), line(5), line(6)])
    sweep()
    pool = Pool.objects.of(vendor)
    for sku, packs in {"MUG": {3: 1}, "PAIR": {4: 2}, "BOTH": {5: 1, 6: 1}}.items():
        product = Product.objects.create(pool=pool, sku=sku)
        for number, pack in packs.items():
            Alias.objects.create(pool=pool, code=f"B0TEST{number:04}", product=product, pack=pack)
    said = load([row(sku, PO="SKUS", ASIN=None, SKU=sku) for sku in ("mug", "PAIR", "BOTH")])
    assert "Row 3: Amazon orders SKU PAIR in packs of 2" in said
    assert "Row 4: SKU BOTH fits several lines" in said
    assert [one["asin"] for one in export("cartons")] == ["B0TEST0003"]
    assert "are different lines" in load([row(PO="SKUS", ASIN="B0TEST0004", SKU="MUG")])


def test_an_asin_that_a_po_repeats_fills_its_lines_in_turn(amazon, load):
    accepted(amazon, "REPEATS", [line(3, 4), line(3, 6)])
    sweep()
    assert load([row(quantity=9, PO="REPEATS", ASIN="B0TEST0003")], "--send") == ""
    assert (states(), shipped()[2:]) == ({"S1": "confirmed"}, [4, 5])


def test_a_changed_list_corrects_a_sent_notice_only_when_asked(amazon, load):
    load([row(quantity=8)], "--send")
    assert "whose notice was sent" in load([row(quantity=6)], "--send")
    assert "Row 2: this makes 9 units" in load([row(quantity=9)], "--send", "--replace")
    assert load([row(quantity=8, Invoice_number="INV-2")], "--send") == ""
    assert load([row(quantity=6)], "--send", "--replace") == ""
    assert load([row(quantity=6)], "--send", "--replace") == ""
    kinds = [one["shipmentConfirmationType"] for one in amazon.shipments.ledger]
    assert (kinds, shipped(), states()) == (["Original", "Replace"], [6, 0], {"S1": "confirmed"})
    assert Shipment.objects.get().invoice_number == "INV-2"


@pytest.mark.parametrize(
    ("fault", "state"), [("drop_after", "unknown"), ("passing_400", "refused")]
)
def test_running_it_again_leaves_a_failed_notice_to_a_person(amazon, load, fault, state):
    amazon.faults.on(fault, operation="SubmitShipmentConfirmations")
    first = load([row()], "--send")
    assert (load([row()], "--send"), first.startswith("The notice of shipment S1")) == (first, True)
    assert len(amazon.calls("SubmitShipmentConfirmations")) == 1
    assert (states(), shipped()) == ({"S1": state}, [10, 0])


def test_without_a_gs1_prefix_it_waits_until_one_is_set(load):
    VendorCode.objects.update(gs1_prefix="")
    assert "Without a GS1 prefix" in load([row()], "--send")
    VendorCode.objects.update(gs1_prefix="0614141")
    assert (load([row()], "--send"), states()) == ("", {"S1": "confirmed"})


def test_a_list_needs_a_column_that_names_the_product(load):
    assert "no column headed “ASIN”, “SKU” or “Barcode”" in load([row(ASIN=None)])


def test_more_rows_cost_no_more_queries(amazon, load):
    accepted(amazon, "LARGE", [line(1, 1000)])
    sweep()

    def cost(name, cartons):
        rows = [row(name, 1, carton, PO="LARGE") for carton in range(cartons)]
        return queries(lambda: load(rows))

    cost("FIRST", 1)
    assert cost("FEW", 2) == cost("MANY", 60)


def test_the_page_previews_then_imports_and_leads_to_the_review(placed, staff, vendor, tmp_path):
    file = SimpleUploadedFile("packed.csv", packing_list(tmp_path, WHOLE).read_bytes())
    preview = staff.post("/shipments/import/", {"account": vendor.pk, "file": file})
    assert ("S1 46 units in 3 cartons New" in text_of(preview), states()) == (True, {})
    fields = fields_of(preview) | {"action": "import"}
    review = staff.post("/shipments/import/", fields, follow=True)
    assert "S1 Notice of 46 units in 3 cartons to ABE8" in text_of(review)
    assert "Imported 0 shipments" in text_of(staff.post("/shipments/import/", fields, follow=True))
    assert states() == {"S1": "draft"}


def test_the_api_imports_and_queues_with_the_ship_scope(placed, tmp_path):
    def post(client, query):
        with packing_list(tmp_path, [row(), row("BAD", 5, ASIN=CASES)]).open("rb") as file:
            return client.post(f"/api/v1/packing-lists?{query}", {"file": file})

    erp = api.program("ship")
    assert post(api.program("stock", name="other"), "send=true").status_code == 403
    assert (post(erp, "preview=true").json()["imported"], states()) == (False, {})
    good, bad = post(erp, "send=true").json()["shipments"]
    assert (good["outcome"], good["notice"]["state"], good["errors"]) == ("new", "pending", [])
    assert (bad["outcome"], bad["errors"][0][:6]) == ("left_out", "Row 3:")
    send()
    again = post(erp, "send=true").json()["shipments"][0]["notice"]
    assert (again["id"], again["state"]) == (good["notice"]["id"], "confirmed")


def test_a_seller_account_has_no_packing_lists(seller, tmp_path):
    with pytest.raises(Problem, match="not a vendor account"):
        run("import_shipments", notices.packing_list(tmp_path, WHOLE), "--account=shop")
