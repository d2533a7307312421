"""A first day without API access."""

import csv

import pytest
from playwright.sync_api import expect

from tests.support.accessibility import passes_axe
from tests.support.po_exports import EXPORTS, HEADINGS

pytestmark = pytest.mark.django_db(transaction=True)
STOCK = b"Item,Barcode,On hand\nRULER,2000000001012,200\nTRAY,2000000001036,500\n"


def test_from_an_empty_install_to_the_workbench_in_five_clicks_and_the_confirmation_file(page):
    clicks = []

    def check():
        passes_axe(page)

    def press(name, role="button"):
        check()
        clicks.append(name)
        with page.expect_navigation():
            page.get_by_role(role, name=name).first.click()

    def choose(label, file):
        clicks.append(label)
        page.get_by_label(label).set_input_files(file)

    page.goto("/")
    press("Try it with your own files", "link")
    page.keyboard.type("Acme")
    choose("PO export", EXPORTS / "new_layout_bom.csv")
    choose("Stock file", {"name": "stock.csv", "mimeType": "text/csv", "buffer": STOCK})
    press("Continue")
    press("Import")
    expect(page.get_by_role("heading", name="Workbench")).to_be_visible()
    expect(page.get_by_text("TRAY").first).to_be_visible()
    assert len(clicks) == 5
    press("Review", "link")
    check()
    with page.expect_download() as started:
        page.get_by_role("button", name="Download the confirmation file").click()
    with started.value.path().open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0]) == HEADINGS
    assert [(row["PO"], row["ASIN"], row["Accepted quantity"]) for row in rows] == [
        ("1KX4T7QA", "B0EXMP0101", "48"),
        ("1KX4T7QA", "B0EXMP0103", "500"),
    ]
