"""What a stock file counts in, and which product each of its SKUs is."""

import pytest

from sellerhub.errors import Problem
from tests.support.pages import fields_of, text_of
from tests.support.workbench import column, import_file, terms, upload

pytestmark = pytest.mark.django_db

MIXED = "SKU,Qty,UOM,Case size\nA,5,EA,6\nB,2,Box,6\nC,1,PAL,6\nD,0,KG,\nE,2,DZ,\n"


@pytest.mark.parametrize(
    ("content", "units"),
    [
        ("SKU,Dozens on hand\nA,1.5\n", 18),
        ("SKU,Qty (dozens),UOM\nA,2,EA\n", 24),
        ("SKU,Qty (000s)\nA,2\n", 2000),
        ("SKU,Qty,Stock UOM,Case size\nA,2,Case of 6,12\n", 12),
        ("Material;Unrestricted;BUn;VPE\nA;2;KAR;6\n", 12),
        ("SKU,Lot,Cases,Case size\nA,1,2,6\nA,2,1,12\n", 24),
        ("SKU;Menge;Einheit\nA;2;Stück\n", 2),
        ("SKU,Qty,UOM\nA,2,1 EA\n", 2),
        ("SKU,Qty,Unit\nA,2,4.50\n", 2),
    ],
)
def test_a_unit_of_known_size_is_converted(content, units):
    import_file(content)
    assert column("available") == {"A": units}


@pytest.mark.parametrize(
    ("content", "unit"),
    [
        ("SKU,Qty,UOM\nA,2,BOX\n", "BOX"),
        ("SKU,Qty,UOM\nA,2,DZ\n", "DZ"),
        ("SKU,Qty,Units\nA,2,12PK\n", "12PK"),
        ("MATNR;LABST;MEINS\nA;2;PAL\n", "PAL"),
        ("SKU,Available (boxes)\nA,2\n", "boxes"),
        ("SKU,Pallets on hand\nA,2\n", "Pallets"),
    ],
)
def test_a_unit_of_unknown_size_counts_as_one_with_a_note_until_it_is_given(content, unit):
    said = import_file(content)
    assert "1 row with a unit such as box" in said
    assert f"--unit-size {unit}=N" in said
    assert column("available") == {"A": 2}
    import_file(content, "--unit-size", f"{unit}=10")
    assert column("available") == {"A": 20}


def test_sizes_are_remembered_and_can_be_overruled():
    import_file(MIXED, "--unit-size", "box=case", "--unit-size", "PAL=480", "--unit-size", "dz=1")
    import_file(MIXED.replace("B,2", "B,3"))
    assert column("available") == {"A": 5, "B": 18, "C": 480, "D": 0, "E": 2}
    assert "counted in single units as you chose" in import_file(MIXED, "--unit", "eaches")
    assert column("available") == {"A": 5, "B": 2, "C": 1, "D": 0, "E": 2}


@pytest.mark.parametrize("choice", ["BOX", "BOX=0", "BOX=many", "=12"])
def test_a_size_that_is_none_is_refused(choice):
    with pytest.raises(Problem, match="write it like BOX=12"):
        import_file(MIXED, f"--unit-size={choice}")


def test_the_preview_asks_for_each_size(staff):
    page = upload(staff, "/products/stock/", MIXED)
    url = page.request["PATH_INFO"]
    assert "counts in “Box”" in text_of(page)
    page = staff.post(url, {**fields_of(page), "unit_size_box": "Case", "unit_size_pal": "lots"})
    assert "Write a whole number from 1" in text_of(page)
    page = staff.post(url, {**fields_of(page), "unit_size_pal": "480", "unit_size_dz": "12"})
    staff.post(url, {**fields_of(page), "action": "import"})
    assert column("available") == {"A": 5, "B": 12, "C": 480, "D": 0, "E": 24}
    assert fields_of(upload(staff, "/products/stock/", MIXED))["unit_size_pal"] == "480"


@pytest.mark.parametrize(
    ("sku", "spelled"), [("004711", "4711"), ("4711", "4711.0"), ("AB-1", "ab-1")]
)
def test_a_sku_that_is_spelled_differently_is_still_its_product(sku, spelled):
    import_file(f"SKU,Qty\n{sku},1\n")
    terms(f"SKU,Case size\n{spelled},6\n")
    assert f"{spelled} was taken as {sku}" in import_file(f"SKU,Cases\n{spelled},2\n")
    assert column("available") == {sku: 12}


@pytest.mark.parametrize(
    ("rows", "stock"),
    [
        ("ab,,x,5\nAB,,y,6\n", {"AB": 11}),
        ("ab,,x,5\nAB,,x,6\n", {"ab": 5, "AB": 6}),
        ("ab,Mug,x,5\nAB,Tray,y,6\n", {"ab": 5, "AB": 6}),
    ],
)
def test_two_spellings_in_one_file_are_one_product_unless_it_tells_them_apart(rows, stock):
    said = import_file(f"SKU,Title,Site,Qty\n{rows}")
    assert column("available") == stock
    assert ("count as separate products" in said) == (len(stock) == 2)


def test_products_that_differ_only_in_letter_case_stay_apart():
    import_file("SKU,Qty\nab,1\nAB,2\n", "--absent", "keep")
    import_file("SKU,Qty\nab,7\nAb,9\n")
    assert column("available") == {"ab": 7, "AB": 2, "Ab": 9}
