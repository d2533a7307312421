"""Reading Vendor Central's PO exports, as people save them."""

import json
import tracemalloc

import pytest

from sellerhub.errors import Problem
from sellerhub.sheets.cells import LARGEST_FILE
from tests.support import accounts
from tests.support.commands import export, run
from tests.support.po_exports import EXPORTS, HEADINGS, as_csv, confirmed, lines, load, row, take_in
from tests.support.purchase_orders import stored
from tests.support.workbench import import_file
from vendor_orders.models import Line, PurchaseOrder

pytestmark = pytest.mark.usefixtures("account")
EXPECTED = json.loads((EXPORTS / "expected.json").read_text())


def totals():
    found = {}
    for number, eaches, accepted in lines("po_number", "ordered_eaches", "amazon_accepted_eaches"):
        order = found.setdefault(number, {"lines": 0, "eaches": 0, "accepted_eaches": None})
        order["lines"] += 1
        order["eaches"] += eaches
        if accepted is not None:
            order["accepted_eaches"] = (order["accepted_eaches"] or 0) + accepted
    return found


@pytest.mark.parametrize("name", EXPECTED)
def test_case_gives_its_result_and_its_pages_open(name, staff):
    run("import_purchase_orders", EXPORTS / name, "--account=files")
    assert "0 new, 0 changed" in run("import_purchase_orders", EXPORTS / name, "--account=files")
    assert totals() == EXPECTED[name]["orders"]
    pages = ["/", "/purchase-orders/", "/workbench/", "/workbench/review/", "/performance/"]
    for order in PurchaseOrder.objects.all():
        assert order.revision == 1
        pages += [order.get_absolute_url(), f"{order.get_absolute_url()}answer/"]
    assert {staff.get(page).status_code for page in pages} == {200}


def test_the_older_layout_gives_its_ship_to_cost_window_and_receipts():
    run("import_purchase_orders", EXPORTS / "older_layout.xlsx", "--account=files")
    first = lines("ship_to", "net_cost", "currency", "window_end", "received_eaches")[0]
    assert first == ("XGG7", "145.00", "INR", "2026-06-15T12:00:00Z", 24)


def test_one_column_of_dates_settles_the_order_of_another():
    load(row(ordered="01/06/2026", start="02/06/2026", end="15/06/2026"))
    assert lines("window_start") == [("2026-06-02T12:00:00Z",)]


def test_dates_that_could_be_either_way_round_need_a_persons_word():
    content = as_csv(row(ordered="01/06/2026", start="02/06/2026", end="05/06/2026"))
    with pytest.raises(Problem, match=r"row 2: “01/06/2026” .* day or the month"):
        take_in(content)
    take_in(content, "--date-order=day-first")
    assert lines("window_end") == [("2026-06-05T12:00:00Z",)]


@pytest.mark.parametrize("kept", [(), ("PO", "ASIN", "Status")])
def test_32_headings_in_an_unknown_language_are_read_by_position(kept):
    rows = (row("A1", status="Onbevestigd"), confirmed("B2", accepted=4, status="Bevestigd"))
    headings = [one if one in kept else f"Kolom {place}x" for place, one in enumerate(HEADINGS)]
    said = take_in(",".join(headings) + "\n" + as_csv(*rows).partition("\n")[2])
    assert lines("po_number", "ordered_eaches", "amazon_accepted_eaches") == [
        ("A1", 10, None),
        ("B2", 10, 4),
    ]
    assert "by their position" in said
    assert "“Bevestigd” is not known" in said


def test_columns_are_found_in_any_order_beside_others_and_a_total_row():
    line = dict(reversed(confirmed(accepted=7).items())) | {"My notes": "call them"}
    said = load(line, dict.fromkeys(line, "") | {"PO": "Total", "Requested quantity": 10})
    assert lines("ordered_eaches", "amazon_accepted_eaches") == [(10, 7)]
    assert "My notes" in said


def test_a_person_can_name_a_column():
    content = "PO,ASIN,Wanted\nPO1,B0TEST0001,5\n"
    with pytest.raises(Problem, match="no column headed “Requested quantity”"):
        take_in(content)
    take_in(content, "--column=requested=Wanted")
    assert lines("ordered_eaches") == [(5,)]


def test_quantities_are_cases_when_the_total_says_so():
    load(confirmed(amount=4, accepted=3, asn=2, received=1, size=12, total="216.00"))
    keys = ("ordered_eaches", "amazon_accepted_eaches", "received_eaches", "unit")
    assert lines(*keys) == [(48, 36, 12, "Cases")]
    assert Line.objects.get().asn_eaches == 24


@pytest.mark.parametrize("total", ["18.00", ""])
@pytest.mark.parametrize(("unit", "eaches"), [("cases", 48), ("eaches", 4)])
def test_otherwise_nothing_is_imported_until_a_person_says_which(total, unit, eaches):
    content = as_csv(row(product=2), row(amount=4, size=12, total=total))
    with pytest.raises(Problem, match=r"row 3: “4” .* 4 units, or 4 cases of 12.*--unit"):
        take_in(content)
    assert not PurchaseOrder.objects.exists()
    take_in(content, f"--unit={unit}")
    assert lines("ordered_eaches") == [(10,), (eaches,)]


def test_the_same_file_with_another_unit_corrects_a_wrong_choice():
    content = as_csv(confirmed(amount=4, received=4, size=12))
    take_in(content, "--unit=cases")
    take_in(content, "--unit=eaches")
    assert lines("ordered_eaches", "amazon_accepted_eaches", "received_eaches") == [(4, 4, 4)]


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        (row(amount="many"), "“many” in Requested quantity is not a number"),
        (row(amount="2.5"), "“2.5” in Requested quantity is not a whole number"),
        (row(amount=""), "Requested quantity is no quantity"),
        (row(accepted=-1), "“-1” in Accepted quantity"),
        (row(po=""), "PO is empty"),
        (row(po="1.23E+45"), "what a spreadsheet made of the real value"),
        (row(ASIN=""), "ASIN is empty"),
        (row(end="31-Feb-2026"), "“31-Feb-2026” in Window end is no date"),
        (row(**{"Ship-to location": "XBB2"}), "“XBB2” in Ship-to location differs"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_imported(bad, words):
    with pytest.raises(Problem, match=f"row 3: .*{words}"):
        load(row(product=2), bad)
    assert not PurchaseOrder.objects.exists()


def test_only_a_vendor_takes_an_export():
    accounts.offline()
    with pytest.raises(Problem, match="seller account"):
        load(row(), account="shop")


@pytest.mark.parametrize("stock_first", [True, False])
def test_a_model_number_that_is_a_sku_matches_unless_two_asins_have_it(stock_first):
    rows = [
        row(product=number, model=model, barcode=f"200000000000{number}")
        for number, model in enumerate(["A", "B", "B"], 1)
    ]
    steps = [lambda: import_file("SKU,Available\nA,5\nB,5\n"), lambda: load(*rows)]
    for step in steps if stock_first else reversed(steps):
        step()
    assert [line["sku"] for line in export("po-lines")] == ["A", None, None]


def test_a_closed_po_needs_no_answer():
    load(confirmed(status="Closed", received=10))
    assert (stored("PO1").is_closed, stored("PO1").may_need_answer) == (True, False)


@pytest.mark.parametrize(
    ("start", "repeated", "size", "words"),
    [
        (b'{"orders": [', b"{}, ", 3 * LARGEST_FILE, "larger than 20 MB"),
        (b'{"orders": [', b"[],", LARGEST_FILE // 2, "more than 1,500,000 values"),
        (b"PO,ASIN,Requested quantity\n", b"1,B,1\n", 3 * LARGEST_FILE, "larger than 20 MB"),
        (b"PO,ASIN,Requested quantity\n", b"1,B,1\n", LARGEST_FILE // 2, "more than 100,000 rows"),
    ],
)
def test_a_file_past_a_limit_is_refused_in_bounded_memory(start, repeated, size, words, tmp_path):
    (tmp_path / "file").write_bytes(start + repeated * (size // len(repeated)))
    tracemalloc.start()
    try:
        with pytest.raises(Problem, match=words):
            run("import_purchase_orders", tmp_path / "file", "--account=files")
        assert tracemalloc.get_traced_memory()[1] < 5 * LARGEST_FILE
    finally:
        tracemalloc.stop()
