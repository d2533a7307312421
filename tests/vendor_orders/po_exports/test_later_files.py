"""What a second export does to the POs of the first."""

import pytest
from django.utils import timezone

from sellerhub.errors import Problem
from tests.support.pages import queries, text_of
from tests.support.po_exports import as_csv, confirmed, day, lines, load, row, take_in
from tests.support.purchase_orders import stored
from tests.support.workbench import REVIEW, Opened, column, stock
from vendor_orders.models import Line

pytestmark = pytest.mark.usefixtures("account")
FIGURES = ("ordered_eaches", "amazon_accepted_eaches", "received_eaches")


def test_a_later_file_updates_the_po_and_its_history():
    load(row())
    assert "1 changed" in load(confirmed(amount=8, accepted=6, received=2))
    assert lines(*FIGURES) == [(8, 6, 2)]
    assert [one.title for one in stored("PO1").revisions.all()] == [
        "Amazon changed the PO.",
        "The PO was acknowledged in Vendor Central.",
    ]
    assert not stored("PO1").may_need_answer


def test_the_asn_quantity_keeps_the_time_of_the_import_that_first_gave_it():
    load(confirmed())
    before = timezone.now()
    load(confirmed(asn=6))
    between = timezone.now()
    load(confirmed(asn=6, received=6))
    line = Line.objects.get()
    assert line.asn_eaches == 6
    assert before <= line.asn_imported_at <= between


@pytest.mark.parametrize(
    "older",
    [row(amount=12), confirmed(amount=12, asn=10), confirmed(amount=12, received=5)],
    ids=["unconfirmed", "less received", "less shipped"],
)
def test_a_file_that_shows_an_earlier_stage_changes_nothing(older):
    load(confirmed(asn=10, received=5))
    said = load(older, row("PO2"))
    assert "a later export was imported before: PO1." in said
    assert lines(*FIGURES) == [(10, 10, 5), (10, None, 0)]


def test_a_closed_po_is_not_opened_again():
    load(confirmed(status="Closed"))
    load(confirmed())
    assert stored("PO1").is_closed


def test_an_earlier_file_imported_again_changes_nothing():
    load(row(amount=10))
    load(row(amount=7))
    assert "a later export was imported before" in load(row(amount=10))
    assert lines("ordered_eaches") == [(7,)]


def test_pos_and_lines_that_a_file_leaves_out_stay():
    load(row(product=1), row(product=2, amount=5), row("PO2"))
    said = load(confirmed(product=2, amount=5))
    assert "lacks some lines, which stay as they were: PO1." in said
    assert lines(*FIGURES) == [(10, None, 0), (5, 5, 0), (10, None, 0)]
    assert stored("PO1").may_need_answer


def test_a_line_that_amazon_adds_to_a_confirmed_po_waits_for_an_answer():
    load(confirmed())
    load(row(accepted=10), row(product=2, amount=5))
    assert lines(*FIGURES) == [(10, 10, 0), (5, None, 0)]
    assert stored("PO1").may_need_answer


def test_one_asin_twice_is_two_lines_in_whatever_order_they_come():
    assert "on the same PO twice" in load(row(amount=10), row(amount=4))
    load(confirmed(amount=4, accepted=1), confirmed(amount=10))
    assert lines("line", *FIGURES) == [("1", 10, 10, 0), ("2", 4, 1, 0)]


def test_a_row_that_could_be_either_of_two_lines_imports_nothing():
    load(row(amount=10), row(amount=4))
    with pytest.raises(Problem, match="row 3: PO PO1 has B0TEST0001 on 2 lines"):
        load(row("PO0"), row(amount=3))
    assert lines("ordered_eaches") == [(10,), (4,)]


def test_a_barcode_spoilt_by_a_spreadsheet_changes_nothing():
    load(row(barcode="2000000001012", model="M-1"))
    assert "0 changed" in load(row(barcode="2E+12", model="M-1"))
    assert lines("vendor_product_id") == [("2000000001012",)]


def test_an_answer_set_by_hand_is_flagged_when_a_later_file_changes_its_line(staff):
    load(row())
    stock(A=100)
    Opened(staff, "A").type("PO1", accept=6).press()
    load(row(cost="3.00"))
    assert "Amazon changed this line after it was set by hand" in text_of(staff.get(REVIEW))


def test_confirmed_units_reserve_stock_but_not_those_of_pos_long_past():
    long_past = {"ordered": day(-60), "start": day(-55), "end": day(-50)}
    load(confirmed(accepted=6), confirmed("OLD1", **long_past))
    stock(A=100)
    assert column("promised") == {"A": 6}


def test_the_number_of_queries_does_not_grow_with_the_file():
    load(row("FIRST1"))
    few = queries(lambda: load(row("PO0")))
    content = as_csv(*(row(f"PO{n}", product) for n in range(1, 9) for product in (1, 2)))
    assert queries(lambda: take_in(content)) == few
