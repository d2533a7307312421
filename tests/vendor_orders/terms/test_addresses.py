"""Addresses by file, by page and from POs."""

import json

import pytest

from sellerhub.errors import Problem
from tests.support.pages import fields_of, text_of
from tests.support.purchase_orders import stored
from tests.support.workbench import import_file, upload, workbook
from vendor_orders.models import Address
from vendor_orders.terms import addresses

HEADINGS = "Party id,Name,Address 1,Address 2,City,Region,Postal code,Country,Tax number\n"
RENO = "RENO,Acme,1 Mill St,Dock 4,Reno,NV,89501,US,\n"
TYPED = {"name": "Amazon", "line1": "4750 W Mohave St", "country": "United States"}


def load(content, *options, name="addresses.csv"):
    return import_file(
        content, "--account=factory", *options, command="import_addresses", name=name
    )


def test_importing_again_changes_only_what_differs(vendor):
    leipzig = "LEJ1,Amazon,Amazonstraße 1,,Leipzig,,4347,Deutschland,DE136695976\n"
    assert "2 new" in load(HEADINGS + RENO + leipzig, "--preview")
    assert not Address.objects.exists()
    assert "LEJ1 04347" in load(HEADINGS + RENO + leipzig)
    assert "0 new, 0 changed, 2 as before" in load(HEADINGS + RENO + leipzig)
    assert "1 changed" in load("Party id;Name;Address 1;Country\nlej1;Amazon;Neuer Weg 2;DE\n")
    moved = addresses.of(vendor.pk, ["LEJ1"])["LEJ1"]
    assert (moved.lines, moved.tax_number) == (["Amazon", "Neuer Weg 2", "DE"], "DE136695976")


def test_a_workbook_with_other_headings_gives_the_same_address(vendor):
    rows = [
        ["Our warehouses"],
        ["FC Code", "Company", "Street", "Town", "State", "ZIP", "Country"],
        ["BOS7", "Amazon", "1180 Innovation\nWay", "Fall River", "MA", 2720, "USA"],
        ["1 warehouse"],
    ]
    load(workbook(Sheet=rows), name="addresses.xlsx")
    assert Address.objects.get().lines == [
        "Amazon",
        "1180 Innovation Way",
        "Fall River MA 02720, US",
    ]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("B,Acme,2 Mill St,,,,,Narnia,", "row 3: “Narnia” in Country is no country"),
        ("B,Acme,,,Reno,,,US,", "row 3: Address 1 is empty"),
        ("reno,Acme,9 Mill St,,,,,US,", "row 3: .* another address in an earlier row"),
        ("B,Acme,2 Mill St,,,,12,US,", "too short for US"),
        (f"B,{'x' * 201},2 Mill St,,,,,US,", "longer than 200 characters"),
    ],
)
def test_one_wrong_row_refuses_the_file(row, words, vendor):
    with pytest.raises(Problem, match=words):
        load(HEADINGS + RENO + row)
    assert not Address.objects.exists()


def test_a_po_fills_the_gap_until_an_address_is_stored(vendor):
    address = {"name": "Amazon EU", "addressLine1": "Amazonstraße 1", "countryCode": "DE"}
    details = {
        "purchaseOrderDate": "2026-01-05T10:00:00Z",
        "shipToParty": {"partyId": "LEJ1", "address": address},
        "items": [],
    }
    order = {"purchaseOrderNumber": "EU1", "purchaseOrderState": "New", "orderDetails": details}
    reply = json.dumps({"payload": {"orders": [order]}})
    import_file(reply, "--account=factory", command="import_purchase_orders", name="po.json")
    found = addresses.of(vendor.pk, ["lej1", "PHX6"])
    assert {party: one.lines for party, one in found.items()} == {
        "lej1": ["Amazon EU", "Amazonstraße 1", "DE"]
    }
    load(HEADINGS + "LEJ1,Ours,Tor 2,,,,,DE,\n")
    assert addresses.of(vendor.pk, ["LEJ1"])["LEJ1"].name == "Ours"


def test_a_missing_address_is_asked_for_once_and_can_be_removed(order, vendor, staff):
    party = stored().ship_to
    assert f"No address yet for: {party}" in text_of(staff.get("/addresses/"))
    url = addresses.form_url(vendor.pk, party, back_to="/products/")
    refused = staff.post(url, {**TYPED, "country": "Narnia"})
    assert fields_of(refused)["line1"] == TYPED["line1"]
    assert staff.post(url, TYPED).url == "/products/"
    assert staff.post(url, TYPED).url == "/products/"
    assert (Address.objects.get().party_id, Address.objects.get().country) == (party, "US")
    assert "No address yet" not in text_of(staff.get("/addresses/"))
    again = staff.post(f"/addresses/{vendor.pk}/", {**TYPED, "party_id": party.lower()})
    assert "has an address already" in text_of(again)
    staff.post(url, {"remove": ""})
    assert not Address.objects.exists()


def test_the_page_previews_a_file_and_then_imports_it(vendor, staff):
    url = f"/addresses/{vendor.pk}/import/"
    page = upload(staff, url, HEADINGS + RENO + "B,Acme,Weg 1,,,,,DE,DE136695977\n")
    assert "2 addresses: 2 new" in text_of(page)
    assert "whose check digits are wrong: B" in text_of(page)
    assert not Address.objects.exists()
    done = staff.post(url, {**fields_of(page), "action": "import"}, follow=True)
    assert "RENO Acme, 1 Mill St, Dock 4, Reno NV 89501, US" in text_of(done)
