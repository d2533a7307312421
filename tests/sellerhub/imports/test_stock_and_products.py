"""Finding, choosing and remembering the columns of stock files and mappings files."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from sellerhub.errors import Problem
from tests.support.pages import fields_of, text_of
from tests.support.workbench import column, import_file, terms, upload
from vendor_orders.models import Alias, Pool, Source

pytestmark = pytest.mark.django_db
MAPPINGS = "/products/mappings/"


def test_an_empty_column_loses_to_a_filled_one_with_a_note():
    said = import_file("SKU,Available,On hand,Colour\nA,,5,red\n")
    assert column("available") == {"A": 5}
    assert "“Available” is empty, so “On hand” is read as the Quantity column." in said
    assert "Columns not used: Available, Colour." in said


def test_an_empty_column_does_not_hide_an_unreadable_one():
    with pytest.raises(Problem, match="row 2: “lots” in Available is not a number"):
        import_file("SKU,Available,On hand\nA,lots,\n")


def test_an_erps_own_id_does_not_stand_in_for_empty_skus():
    with pytest.raises(Problem, match=r"“SKU” is empty.*--column sku=HEADING"):
        import_file("Item ID,SKU,Qty\n7001,,5\n")
    import_file("Item ID,SKU,Qty\n7001,,5\n", "--column", "sku=Item ID")
    assert column("available") == {"7001": 5}


@pytest.mark.parametrize(
    ("heading", "status", "units", "note"),
    [
        ("detailed-disposition", "CUSTOMER_DAMAGED", 0, "not counted"),
        ("Inventory Status", "On hold", 0, "not counted"),
        ("Grade", "Defective", 0, "not counted"),
        ("Status", "On hold", 6, "on hold, counted as available"),
        ("Disposition", "RESEARCHING", 6, "is a status that SellerHub does not know"),
    ],
)
def test_any_status_column_is_heeded(heading, status, units, note):
    said = import_file(f"SKU,Condition,{heading},Available\nA,New,{status},6\n")
    assert column("available") == {"A": units}
    assert note in said


@pytest.mark.parametrize(
    ("first", "second", "units"), [(0, 0, 0), ("", 0, 0), (-1, 0, 0), ("", "", None)]
)
def test_a_sku_may_repeat_if_it_has_no_stock(first, second, units):
    import_file(f"SKU,Qty\nA,{first}\nA,{second}\n")
    assert column("available") == {"A": units}


@pytest.mark.parametrize("unit", ["CTN 8(12)", "Case 6/4", "2-12 CS", "Carton 1.5"])
def test_two_numbers_in_a_unit_are_never_joined(unit):
    assert "--unit-size" in import_file(f"SKU,Unit,Qty\nA,{unit},3\n")
    assert column("available") == {"A": 3}


def test_a_source_stored_by_the_first_release_still_chooses_its_columns():
    chosen = {"sku": "Ours", "quantity": "Left", "unit:box": 6}
    keys = ["left", "ours", "unit"]
    Source.objects.create(pool=Pool.objects.named(), name="erp", headings=keys, columns=chosen)
    import_file("Ours,Left,Unit\nA,2,Box\n")
    assert column("available") == {"A": 12}


def test_a_source_remembers_its_encoding_though_its_headings_depend_on_it():
    options = ["--encoding=windows-1251", "--column=sku=Шифр", "--column=quantity=Штук"]
    import_file("Шифр;Штук\nЩИ;1\n".encode("cp1251"), *options)
    for units, encoding in ((2, "cp1251"), (3, "utf-8")):
        import_file(f"Шифр;Штук\nЩИ;{units}\n".encode(encoding))
        assert column("available") == {"ЩИ": units}


def test_the_stock_page_offers_the_encoding(staff):
    page = upload(staff, "/products/stock/", "SKU,Qty\nЩИ,1\n".encode("cp1251"))
    assert "is read as Windows-1252" in text_of(page)
    url = page.request["PATH_INFO"]
    page = staff.post(url, {**fields_of(page), "encoding": "cp1251"})
    staff.post(url, {**fields_of(page), "action": "import"})
    assert column("available") == {"ЩИ": 1}


def test_mappings_are_previewed_and_a_changed_choice_is_shown_before_it_is_imported(staff):
    file = SimpleUploadedFile("f.csv", b"SKU,Theirs,Buffer\nA,B0TEST0001,2\n")
    page = staff.post(MAPPINGS, {"file": file, "action": "preview"})
    assert "A Buffer: 2" in text_of(page)
    page = staff.post(MAPPINGS, {**fields_of(page), "column_asin": "Theirs", "action": "import"})
    assert "A B0TEST0001 · Buffer: 2" in text_of(page)
    assert not Alias.objects.exists()
    staff.post(MAPPINGS, {**fields_of(page), "action": "import"})
    terms("SKU,Theirs,Buffer\nB,B0TEST0002,2\n")
    assert Alias.objects.count() == 2


def test_the_command_previews_mappings():
    said = import_file("SKU,ASIN\nA,B0TEST0001\n", "--preview", command="import_products")
    assert said == "Would import 1 product, 1 mapping and 0 agreed prices.\n"
    assert not Alias.objects.exists()
