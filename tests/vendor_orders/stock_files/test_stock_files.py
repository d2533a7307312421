"""Importing stock files, by command and through the page."""

import json
import os
import time
from pathlib import Path

import pytest

from sellerhub.errors import Problem
from tests.support.commands import export, run
from tests.support.pages import fields_of, queries, text_of
from tests.support.waiting import later
from tests.support.workbench import column, import_file, terms, upload, workbook
from vendor_orders.models import AgreedPrice, Alias, Count, Pool, Product, Source

pytestmark = pytest.mark.django_db

CASES = Path(__file__).parents[2] / "cases" / "stock"
EXPECTED = json.loads((CASES / "expected.json").read_text(encoding="utf-8"))
BY_PLACE = "SKU,Warehouse,Available\nA,Reno,10\nA,Returns,5\nB,Returns,7\n"


def available():
    return column("available")


@pytest.mark.parametrize("name", EXPECTED)
def test_case_gives_its_result_by_command_and_shows_on_the_page(name, staff):
    page = text_of(upload(staff, "/products/stock/", (CASES / name).read_bytes(), name))
    if refused := EXPECTED[name].get("refused"):
        with pytest.raises(Problem) as refusal:
            run("import_stock", CASES / name)
        assert refused in str(refusal.value)
        assert refused in page
    else:
        run("import_stock", CASES / name)
        assert all(sku in page for sku in EXPECTED[name]["available"])
    assert available() == EXPECTED[name].get("available", {})


@pytest.mark.parametrize(
    "content",
    [
        "SKU,On hand,Qty. Avail.\nA-1,99,5\nB-2,99,12\n",
        "SKU,On hand,Available for Amazon US,Available date\nA-1,99,5,\nB-2,99,12,\n",
        "SKU,Title,Qty\nKitchen,,\nA-1,a,5\nTotal Kitchen,,5\nB-2,b,12\nTotal:,,17\n",
        "SKU,Qty\nA-1,5\nB-2,12\nTotal inventory,17\n\nPrinted by,operations\nPage 1 of 1\n",
        "SKU,Site,Qty\nA-1,x,2\nA-1,y,3\nA-1 Total,,5\nB-2,x,12\nB-2,Total,12\n",
        "SKU,Site,Qty\nA-1,x,2\nA-1,y,3\nA-1,,5\nB-2,x,12\n",
        "SKU,Lot,Qty\nA-1,1,2\nA-1,2,3\nB-2,,12\n",
        "SKU,Qty\n,pcs\nA-1,5.0\nB-2,12.7\n",
        "SKU,ASIN,Qty\nA-1,B0TEST0001,5\nA-1,B0TEST0002,5\nB-2,,12\n",
        "SKU,Cases available,Case pack\nA-1,1,5\nB-2,2,6\n",
        "SKU,Qty,UOM,Units per case\nA-1,5,EA,6\nB-2,2,CS,6\n",
        "品番,有効在庫\nA-1,5\nB-2,12\n".encode("cp932"),
        workbook(S=[["Part No", "QOH"], ["A-1", 5.0], ["B-2", "12"]]),
    ],
    ids=range(13),
)
def test_other_layouts_give_the_same_stock(content):
    import_file(content)
    assert available() == {"A-1": 5, "B-2": 12}


ERP_EXPORTS = {
    "total includes orders": "Item,Available physical,Total available\nA-1,5,105\nB-2,12,62\n",
    "a question": "SKU,In stock?,Stock\nA-1,1,5\nB-2,1,12\n",
    "available is a flag": "SKU,Available,Qty\nA-1,Yes,5\nB-2,TRUE,12\n",
    "available is a date": "SKU,Available,Qty\nA-1,2027-01-01,5\nB-2,,12\n",
    "numbered rows": "No.,Product,Qty\n1,A-1,5\n2,B-2,12\n",
    "an id beside the SKU": "Product ID,Code/SKU,Current Stock Level\n77,A-1,5\n78,B-2,12\n",
    "unallocated": "Item Code,Stock Qty,Unallocated Qty\nA-1,9,5\nB-2,12,12\n",
    "a total among places": "SKU,Available (Reno),Available (Total)\nA-1,2,5\nB-2,12,12\n",
    "unfit stock": "SKU,Site,Status,Qty\nA-1,x,Good,5\nA-1,y,Quarantine,4\nB-2,x,Good,12\n",
    "a pivot table": "SKU,Title,Site,Qty\nA-1,a,x,2\n,,y,3\n,,Total,5\nB-2,b,x,12\n,c,y,7\n",
    "sections": "Item,Qty\nWarehouse: Reno,\nA-1,2\nB-2,12\nWarehouse:,\nSite: Ohio,\nA-1,3\n",
    "code and name": "Product,Available Quantity\n[A-1] Kettle,5\n[B-2] Mug,12\n",
    "field names": "MATNR;WERKS;LABST\nA-1;1000;2\nA-1;2000;3\nB-2;1000;12\n",
    "lined up": "Item  Title   On Hand  Cost\n----  -----\nA-1   A b c         5\nB-2       "
    "         12  1.00\n",
    "a value column": "SKU,Inventory ($),Stock (days),Count\nA-1,99.50,30,5\nB-2,70,9,12\n",
    "what is on order": "SKU,Available (on order),On hand\nA-1,99,5\nB-2,70,12\n",
    "a qualified status": "SKU,Bin,Status,Qty\nA-1,1,Not blocked,5\nA-1,2,CUSTOMER_DAMAGED,4\n"
    "B-2,1,,12\nB-2,2,Blocked stock,3\n",
    "floating point": "SKU,Qty\nA-1,4.999999999999999\nB-2,11.99999988\n",
    "Cyrillic Windows": "Артикул;Остаток\nA-1;5\nB-2;12\n".encode("cp1251"),
    "spaces": "SKU Available\nA-1 5\nB-2 12\n",
}


@pytest.mark.parametrize("layout", ERP_EXPORTS)
def test_an_erps_own_way_gives_the_same_stock(layout):
    import_file(ERP_EXPORTS[layout])
    assert available() == {"A-1": 5, "B-2": 12}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("SKU,Qty\nA,5\nA,5\n", "row 3: “A” in SKU is also on row 2"),
        ("SKU,Site,Qty\nA,x,5\nA,X,6\n", "row 3: “A” in SKU is also on row 2 (5 there, 6 here)"),
        ("SKU,Site,Qty\nA,x,5\nA,,6\n", "row 3: “A” in SKU is also on row 2"),
        ("SKU,Qty\nA,5\nB,plenty\n", "row 3: “plenty” in Qty is not a number. Write one"),
        ("SKU,Qty (cases)\nA,5\n", "row 2: “5” in Qty (cases) counts cases, and A has no case"),
        ("SKU,Qty,Reno available,Ohio available\nA,1,2,3\n", "--column quantity=HEADING"),
        ("SKU,Qty (reserved)\nA,5\n", "“Qty (reserved)” is no count of stock"),
        ("SKU,Stock\nA,$120.00\n", "“Stock” is no count of stock"),
        ("SKU,Cases,Units\nA,5,2\n", "“Units” may be the loose units"),
        ("SKU,Qty (000s)\nA,2000000\n", "is too large to be right"),
        ("SKU,Cases,Case size\nA,2,1.5\n", "A has no case size"),
        ("SKU,In stock?\nA,1\n", "“In stock?” is a yes or no"),
        ('[{"sku": "A", "available": 5}]', "is JSON, not a table"),
        ("SKU,Cost\nA,5\n", "no column headed “Available”"),
        ("SKU,Qty\nTotal,0\n", "has no product"),
    ],
)
def test_an_ambiguous_file_changes_nothing(content, words):
    import_file("SKU,Qty\nA,1\n")
    with pytest.raises(Problem) as refusal:
        import_file(content)
    assert words in str(refusal.value)
    assert available() == {"A": 1}


def test_a_source_remembers_how_it_is_read_even_with_a_column_more():
    choices = ["--column", "sku=Ours", "--column", "quantity=Left", "--warehouse", "reno"]
    import_file("Ours,Site,Left,Case size\nA,Reno,2,6\nA,Ohio,9,6\n", *choices, "--unit", "cases")
    assert available() == {"A": 12}
    import_file("Ours,Site,Left,Case size,Note\nA,Reno,3,6,\nA,Ohio,9,6,\n", name="tuesday.csv")
    assert (available(), Source.objects.count()) == ({"A": 18}, 1)
    with pytest.raises(Problem, match="none of the warehouses that count"):
        import_file("Ours,Site,Left,Case size\nA,Reno DC,3,6\n")


@pytest.mark.parametrize(("absent", "left"), [("unknown", None), ("zero", 0), ("keep", 7)])
def test_an_absent_sku_means_what_its_source_says_and_others_are_untouched(absent, left):
    import_file("Item,On hand\nELSEWHERE,3\n")
    import_file("SKU,Qty\nA,1\nB,7\n", "--absent", absent)
    import_file("SKU,Qty\nA,2\n")
    assert available() == {"ELSEWHERE": 3, "A": 2, "B": left}


def test_a_mistyped_sheet_or_warehouse_is_not_passed_over():
    book = workbook(Monday=[["SKU", "Site", "Qty"], ["A", "Reno", 5], ["A", "Ohio", 6]])
    said = import_file(book, "--warehouse", "Reno", "--warehouse", "Ohoi")
    assert "No row is in the warehouse “Ohoi”" in said
    assert "no sheet “Tuesday”, so “Monday” is read" in import_file(book, "--sheet", "Tuesday")


@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("2027年2月3日", "2027-02-03"),
        ("2027. 02. 03.", "2027-02-03"),
        ("20270203", "2027-02-03"),
        ("202712", None),
        (f"{time.strftime('%y')}-02-03", None),
    ],
)
def test_a_restock_date_is_read_rightly_or_pointed_out(text, day):
    said = import_file(f"SKU,Qty,ETA\nA,1,{text}\n")
    assert column("restock_date") == {"A": day}
    assert ("is no date" in said) == (day is None)


def test_mappings_name_the_columns_that_were_not_used_and_the_multipacks():
    said = terms("SKU;ASIN;Pack size;Agreed prise;Discontinued\nA;B0TEST0001;12;4,50;WAHR\n")
    assert "1 mapping is for a multipack. Columns not used: Agreed prise." in said
    assert column("discontinued") == {"A": True}


def test_a_cost_column_is_an_agreed_price_only_when_asked():
    import_file("SKU,Qty,Cost\nA,1,4.50\n")
    assert not AgreedPrice.objects.exists()
    import_file("SKU,Qty,Cost\nA,1,4.50\n", "--column", "price=Cost")
    assert str(AgreedPrice.objects.get().amount) == "4.50"


def test_undo_restores_stock_levels_codes_and_prices_one_import_at_a_time():
    def everything():
        codes = sorted(Alias.objects.values_list("code", "product__sku"))
        return export("stock"), codes, list(AgreedPrice.objects.values_list("amount"))

    heading, priced = "SKU,ASIN,Qty,Cost,ETA\n", ["--column", "price=Cost"]
    import_file(f"{heading}A,B0TEST0001,1,4.50,2027-03-01\nB,,2,,\n", *priced)
    before = everything()
    import_file(f"{heading}A,B0TEST0002,9,5.00,\nC,B0TEST0001,3,1.00,\n")
    assert everything() != before
    run("import_stock", "--undo")
    assert everything() == before
    run("import_stock", "--undo")
    assert everything() == ([], [], [])
    with pytest.raises(Problem, match="nothing to undo"):
        run("import_stock", "--undo")


def test_pools_are_apart_and_a_preview_changes_nothing():
    import_file("SKU,Qty\nA,100\n")
    import_file("SKU,Qty\nA,2\n", "--pool", "eu")
    assert "Big swing: A from 100 to 3." in import_file("SKU,Qty\nA,3\n", "--preview")
    assert [(row["pool"], row["available"]) for row in export("stock")] == [
        ("main", 100),
        ("eu", 2),
    ]


def test_the_page_previews_imports_once_and_undoes(staff):
    import_file("SKU,Warehouse,Available\nA,Reno,400\n")
    page = upload(staff, "/products/stock/", BY_PLACE)
    url = page.request["PATH_INFO"]
    assert "A 400 15 Big swing" in text_of(page)
    # A choice that changes the figures is shown before it is imported.
    page = staff.post(url, {**fields_of(page), "warehouses": ["Reno"], "action": "import"})
    assert "A 400 10 Big swing" in text_of(page)
    assert available() == {"A": 400}
    for words in ("Imported 2 products", "imported already"):
        sent = {**fields_of(page), "warehouses": ["Reno"], "action": "import"}
        assert words in text_of(staff.post(url, sent, follow=True))
    assert (available(), Source.objects.get().warehouses) == ({"A": 10, "B": 0}, ["Reno"])
    first, last = Count.objects.order_by("pk")
    undone = staff.post(f"/products/stock/{first.pk}/undo/", follow=True)
    assert "Only the latest" in text_of(undone)
    staff.post(f"/products/stock/{last.pk}/undo/")
    assert available() == {"A": 400}


def test_the_page_lets_a_person_choose_columns_that_are_not_recognised(staff):
    page = upload(staff, "/products/stock/", "Ours,Left\nA,4\n")
    assert "no column headed “SKU”" in text_of(page)
    url = page.request["PATH_INFO"]
    page = staff.post(url, {**fields_of(page), "column_sku": "Ours"})
    page = staff.post(url, {**fields_of(page), "column_quantity": "Left"})
    staff.post(url, {**fields_of(page), "action": "import"})
    import_file("Ours,Left\nA,5\n")
    assert available() == {"A": 5}


def test_text_from_a_file_stays_text(staff):
    import_file('SKU,Title,Qty\n=1+1,"<b>bold</b>\x00",3\n')
    assert "'=1+1" in run("export", "stock")
    assert "<b>bold" not in staff.get("/products/").text
    import_file(run("export", "stock"))
    assert available() == {"=1+1": 3}


def test_neither_the_import_nor_the_list_makes_a_query_per_product(staff):
    def cost(size):
        rows = "".join(f"S{size}-{n},B0{size:04}{n:04},{n}\n" for n in range(size))
        importing = queries(lambda: import_file(f"SKU,ASIN,Qty\n{rows}"))
        return importing, queries(lambda: staff.get("/products/"))

    cost(1)
    cost(2)
    assert cost(3) == cost(40)


def test_mappings_and_terms_are_imported_whole_or_not_at_all():
    heading = "SKU;ASIN;Pack;Buffer;Discontinued;Vendor code;Agreed price;Cost\n"
    terms(f"{heading}A;b0test0001;;5;no;vndr1;4,50;1\nA;B0TEST0002;3;;;OTHER;4,75;1\nTotal;;;5\n")
    assert list(Alias.objects.values_list("code", "pack")) == [("B0TEST0001", 1), ("B0TEST0002", 3)]
    assert [str(one) for one in AgreedPrice.objects.all()] == ["4.75 for OTHER", "4.50 for VNDR1"]
    for rows, words in (
        ("B;B0TEST0003;;;;;;\nC;B0TEST0003;;;;;;\n", "row 3: “B0TEST0003” in ASIN contradicts"),
        ("B;TEST;;;;;;\n", "is not an ASIN"),
        ("B;B0TEST0003;0;;;;;\n", "whole number from 1"),
        ("B;;;;perhaps;;;\n", "neither yes nor no"),
    ):
        with pytest.raises(Problem, match=words):
            terms(heading + rows)
    assert list(Product.objects.values_list("sku", "buffer", "counted")) == [("A", 5, None)]


def test_a_file_that_was_not_written_again_is_no_newer_for_being_imported_again(tmp_path):
    file = tmp_path / "stock.csv"
    file.write_text("SKU,Qty\nA,5\n")
    os.utime(file, (0, 0))
    run("import_stock", file)
    first = column("counted_at")
    with later(days=2):
        run("import_stock", file)
        assert column("counted_at") == first
        os.utime(file, (time.time() + 1,) * 2)
        run("import_stock", file)
        assert column("counted_at") != first


def test_a_pool_is_made_only_by_an_import_that_fills_it():
    import_file("SKU,Qty\nA,1\n", "--pool", "previewed", "--preview")
    with pytest.raises(Problem, match="not a number"):
        import_file("SKU,Qty\nA,lots\n", "--pool", "failed")
    import_file("SKU,Qty\nA,1\n", "--pool", "filled")
    assert set(Pool.objects.values_list("name", flat=True)) - {"main"} == {"filled"}
