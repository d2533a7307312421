"""A stock file never erases a person's restock date, and shows every date that it changes."""

import pytest

from tests.support.commands import run
from tests.support.pages import fields_of, text_of
from tests.support.purchase_orders import line, place, sweep
from tests.support.workbench import answers, column, import_file, send_all, stock, terms, upload
from tests.vendor_orders.support import restock_day
from vendor_orders.models import Product

pytestmark = pytest.mark.usefixtures("vendor")
SOON, TYPED, LATE, PAST = (restock_day(days) for days in (10, 20, 30, -3))


def type_date(client, day=TYPED):
    url = Product.objects.get(sku="A").get_absolute_url()
    client.post(url, {"action": "terms", "buffer": 0, "restock_on": day})


def preview(client, day):
    return upload(client, "/products/stock/", f"SKU,ASIN,Available,Restock date\nA,,4,{day}\n")


@pytest.mark.parametrize("cell", ["", "n/a", "TBD", PAST], ids=["blank", "n/a", "TBD", "past"])
def test_a_typed_date_outlasts_a_cell_with_no_usable_date(cell, amazon, staff):
    place(amazon, "PO", [line(1)])
    sweep()
    stock(A=4)
    type_date(staff)
    stock(A=4, restock=cell)
    stock(A=4, restock=cell)
    send_all(staff)
    assert answers() == {("PO", 1): (4, 6, 0)}


def test_a_date_from_a_mappings_file_outlasts_a_blank_cell():
    terms(f"SKU,Restock date\nA,{TYPED}\n")
    stock(A=4)
    assert column("restock_date") == {"A": TYPED}


def test_a_corrected_date_is_kept_until_the_file_gives_a_new_one(staff):
    stock(A=4, restock=SOON)
    type_date(staff)
    stock(A=4, restock=SOON)
    assert column("restock_date") == {"A": TYPED}
    stock(A=4, restock=LATE)
    assert column("restock_date") == {"A": LATE}


def test_a_typed_date_that_has_passed_gives_way_to_the_files(staff):
    stock(A=4, restock=SOON)
    type_date(staff, PAST)
    stock(A=4, restock=SOON)
    assert column("restock_date") == {"A": SOON}


def test_the_preview_warns_of_a_date_that_the_file_takes_back(staff):
    stock(A=4, restock=SOON)
    page = preview(staff, "")
    assert "1 product loses its restock date" in text_of(page)
    assert "Restock date removed" in text_of(page)
    staff.post(page.request["PATH_INFO"], {**fields_of(page), "action": "import"})
    assert column("restock_date") == {"A": None}


def test_the_command_names_a_date_that_the_file_takes_back():
    stock(A=4, restock=SOON)
    assert "cannot be backordered: A." in stock("--preview", A=4)


@pytest.mark.parametrize(
    ("cell", "words"),
    [("", "keeps the restock date"), (LATE, "replaces a restock date that was set by hand")],
    ids=["kept", "replaced"],
)
def test_the_preview_says_what_happens_to_a_typed_date(cell, words, staff):
    stock(A=4)
    type_date(staff)
    assert words in text_of(preview(staff, cell))


def test_a_date_typed_after_the_preview_is_not_replaced_unseen(staff):
    stock(A=4)
    page = preview(staff, LATE)
    type_date(staff)
    staff.post(page.request["PATH_INFO"], {**fields_of(page), "action": "import"})
    assert column("restock_date") == {"A": TYPED}


def test_undo_brings_back_a_typed_date_as_a_typed_one(staff):
    stock(A=4)
    type_date(staff)
    stock(A=4, restock=LATE)
    run("import_stock", "--undo")
    stock(A=4)
    assert column("restock_date") == {"A": TYPED}


@pytest.mark.parametrize("earlier_files", [0, 1])
def test_undo_keeps_a_date_that_was_typed_since(earlier_files, staff):
    for _ in range(earlier_files):
        stock(A=1)
    stock(A=4, restock=SOON)
    type_date(staff)
    run("import_stock", "--undo")
    assert column("restock_date") == {"A": TYPED}


def test_a_file_without_the_column_changes_no_date():
    stock(A=4, restock=SOON)
    import_file("SKU,Qty\nA,5\n")
    assert column("restock_date") == {"A": SOON}
