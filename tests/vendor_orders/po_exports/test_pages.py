"""Importing a PO export by page, and trying SellerHub with one's own files."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from sellerhub.accounts.models import Account
from tests.support import accounts
from tests.support.pages import fields_of, text_of
from tests.support.po_exports import HEADINGS, as_csv, lines, row
from vendor_orders.models import PurchaseOrder

IMPORT, TRY = "/purchase-orders/import/", "/try/"
STOCK = "SKU,ASIN,Available\nA,B0TEST0001,100\n"


def file(content, name="export.csv"):
    return SimpleUploadedFile(name, content.encode())


def press(client, page, action, **changes):
    return client.post(IMPORT, {**fields_of(page), **changes, "action": action}, follow=True)


def try_it(client, content, **changes):
    form = {
        "name": "Acme",
        "region": "na",
        "file": file(content),
        "stock": file(STOCK, "stock.csv"),
    }
    return client.post(TRY, form | changes, follow=True)


def test_the_preview_stores_nothing_and_import_leads_to_the_workbench(staff, account):
    page = staff.post(IMPORT, {"account": account.pk, "file": file(as_csv(row()))})
    assert "Import 1 PO" in text_of(page)
    assert not PurchaseOrder.objects.exists()
    done = press(staff, page, "import")
    assert done.redirect_chain[-1][0] == "/workbench/"
    assert lines("ordered_eaches") == [(10,)]
    assert "1 already stored" in text_of(press(staff, page, "import"))


def test_a_chosen_column_is_shown_before_it_is_imported_and_then_remembered(staff, account):
    content = "PO,ASIN,Wanted\n{},B0TEST0001,5\n"
    page = staff.post(IMPORT, {"account": account.pk, "file": file(content.format("PO1"))})
    page = press(staff, page, "import", column_requested="Wanted")
    assert "look again" in text_of(page)
    press(staff, page, "import")
    page = staff.post(IMPORT, {"account": account.pk, "file": file(content.format("PO2"))})
    press(staff, page, "import")
    assert lines("po_number", "ordered_eaches") == [("PO1", 5), ("PO2", 5)]


def test_headings_in_an_unknown_language_are_read_by_position(staff, account):
    headings = ",".join(f"Kolom {place}x" for place in range(len(HEADINGS)))
    content = headings + "\n" + as_csv(row()).partition("\n")[2]
    press(staff, staff.post(IMPORT, {"account": account.pk, "file": file(content)}), "import")
    assert lines("ordered_eaches") == [(10,)]


def test_trying_adds_an_offline_account_and_goes_on_to_the_stock_file(staff):
    page = try_it(staff, as_csv(row()))
    assert page.redirect_chain[-1][0].startswith("/products/stock/")
    assert lines("account", "ordered_eaches") == [("Acme", 10)]
    assert not Account.objects.get().is_connected


def test_trying_asks_about_cases_and_then_goes_on_to_the_stock_file(staff):
    page = try_it(staff, as_csv(row(amount=4, size=12)))
    assert "could be 4 units, or 4 cases of 12" in text_of(page)
    assert "--unit" not in text_of(page)
    done = press(staff, press(staff, page, "preview", unit="cases"), "import")
    assert done.redirect_chain[-1][0].startswith("/products/stock/")
    assert lines("ordered_eaches") == [(48,)]


@pytest.mark.parametrize(
    ("content", "name", "words"),
    [("%PDF-1.4", "Acme", "is a PDF"), (as_csv(row()), "shop", "already exists as a seller")],
    ids=["no table", "a name that is taken"],
)
def test_a_failed_try_marks_its_field_and_adds_nothing(content, name, words, staff):
    accounts.offline()
    page = try_it(staff, content, name=name)
    assert words in text_of(page)
    assert fields_of(page)["name"] == name
    assert Account.objects.count() == 1
