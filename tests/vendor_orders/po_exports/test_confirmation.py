"""The confirmation file, which takes the place of Send for an account without API access."""

import io
import json
import re
from datetime import date

import pytest
from openpyxl import load_workbook

from sellerhub.errors import Problem
from sellerhub.outbox.models import Submission
from simulator import purchase_orders as simulated
from tests.support.commands import run
from tests.support.pages import text_of
from tests.support.po_exports import (
    EXPORTS,
    HEADINGS,
    as_csv,
    confirmed,
    day,
    download,
    lines,
    load,
    row,
    rows_of,
    take_in,
)
from tests.support.purchase_orders import line, place, sweep
from tests.support.workbench import (
    REVIEW,
    Opened,
    column,
    import_file,
    reviewed,
    send_all,
    stock,
    terms,
    workbook,
)
from tests.vendor_orders.support import restock_day
from vendor_orders.models import Answer

pytestmark = pytest.mark.usefixtures("account")
ACCEPTED, OUT_OF_STOCK = "AC - Accepted: In stock", "OS - Cancelled: Out of stock"


def answered(response):
    return [(one["PO"], one["Accepted quantity"], one["Availability"]) for one in rows_of(response)]


def test_review_offers_the_file_in_place_of_send(staff):
    load(row())
    stock(A=10)
    page = text_of(staff.get(REVIEW))
    assert "Download the confirmation file" in page
    assert "to Amazon" not in page


def test_the_file_is_the_export_with_only_the_answers_filled_in(staff):
    exported = [row(title='Ruler, 12"'), row(product=2), row(product=3), row(product=4)]
    load(*exported, confirmed("DONE1", product=5))
    stock(A=10, B=4, C=0, D=0)
    terms("SKU,Discontinued\nD,yes\n")
    response = download(staff)
    answers = [
        (10, ACCEPTED),
        (4, ACCEPTED),
        (0, OUT_OF_STOCK),
        (0, "CP - Cancelled: Discontinued"),
    ]
    expected = [
        one | {"Accepted quantity": amount, "Availability": code}
        for one, (amount, code) in zip(exported, answers, strict=True)
    ]
    assert response.content.decode("utf-8-sig") == as_csv(*expected)
    assert re.fullmatch(r'attachment; filename="[\w-]+\.csv"', response["Content-Disposition"])
    assert not Submission.objects.exists()


def test_a_workbook_gives_a_workbook_with_its_numbers_and_dates(staff):
    run("import_purchase_orders", EXPORTS / "new_layout_line_items.xls", "--account=files")
    import_file("SKU,ASIN,Available\nA,B0EXMP0113,3\n")
    book = load_workbook(io.BytesIO(download(staff).content))
    headings, cells = book["Line Items"].values
    found = dict(zip(headings, cells, strict=True))
    assert list(headings) == HEADINGS
    assert (found["PO"], found["Accepted quantity"], found["Cost"]) == ("6VW7F4RF", 3, 7.1)
    assert found["Window end"].date() == date(2026, 6, 2)


def test_cases_are_confirmed_in_cases(staff):
    load(row(amount=4, size=12, total="216.00"))
    stock(A=40)
    assert answered(download(staff)) == [("PO1", "3", ACCEPTED)]


def test_a_backorder_has_its_code_and_date_where_the_export_allows_one(staff):
    load(row(Backordered="Yes"), row(product=2, Backordered="No"))
    stock(A=4, B=4, restock=restock_day(20))
    assert "the file backorders all of this line" in text_of(staff.get(REVIEW))
    response = download(staff)
    assert answered(response) == [
        ("PO1", "10", "BA - Accepted: Backordered"),
        ("PO1", "4", ACCEPTED),
    ]
    assert [one["Expected date"] for one in rows_of(response)] == [day(20), ""]


def test_text_that_looks_like_a_formula_stays_text_in_a_csv(staff):
    load(row(title="=1+1"))
    stock(A=10)
    assert rows_of(download(staff))[0]["Product name"] == "'=1+1"


def test_text_that_looks_like_a_formula_stays_text_in_a_workbook(staff):
    exported = row(title="'=1+1")
    take_in(workbook(Items=[list(exported), list(exported.values())]), name="export.xlsx")
    stock(A=10)
    cell = load_workbook(io.BytesIO(download(staff).content)).active["E2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_downloading_twice_gives_the_same_file_and_review_warns(staff):
    load(row(), row("PO2"))
    stock(A=15)
    form = {**reviewed(staff), "download": "yes"}
    first = staff.post(REVIEW, form)
    assert staff.post(REVIEW, form).content == first.content
    assert Answer.objects.filter(is_pinned=True).count() == 2
    assert "It was in a confirmation file on" in text_of(staff.get(REVIEW))


def test_only_the_ticked_pos_are_downloaded_and_pinned(staff):
    load(row(), row("PO2"))
    stock(A=20)
    response = staff.post(REVIEW, {"orders": reviewed(staff)["orders"][:1], "download": "yes"})
    assert answered(response) == [("PO1", "10", ACCEPTED)]
    assert lines("answer_state") == [("draft",), (None,)]


def test_a_change_after_the_review_makes_no_file(staff):
    load(row())
    stock(A=10)
    form = {**reviewed(staff), "download": "yes"}
    stock(A=3)
    assert "so no file was made" in text_of(staff.post(REVIEW, form, follow=True))
    assert not Answer.objects.exists()


def test_downloaded_units_stay_reserved_and_are_not_reserved_twice_once_confirmed(staff):
    urgent = row("PO2", start=day(1), end=day(2))
    load(row())
    stock(A=14)
    download(staff)
    assert "still unconfirmed, so their units stay reserved: PO1." in load(row(), urgent)
    run("acknowledge")
    assert lines("accepted_eaches") == [(10,), (4,)]
    load(confirmed(), urgent)
    run("acknowledge")
    assert lines("accepted_eaches", "amazon_accepted_eaches") == [(None, 10), (4, None)]
    assert column("promised") == {"A": 10}


def test_what_vendor_central_has_replaces_what_was_downloaded(staff):
    load(row())
    stock(A=14)
    download(staff)
    assert "other quantities than were set here: PO1." in load(confirmed(accepted=6))
    assert column("free") == {"A": 8}


@pytest.mark.parametrize("without", [(), ("Status",)])
def test_the_confirmation_file_is_not_taken_for_an_export(without, staff):
    take_in(as_csv(row(), without=without))
    stock(A=10)
    with pytest.raises(Problem, match="confirmation file that SellerHub made"):
        take_in(download(staff).content)
    assert lines("accepted_eaches", "amazon_accepted_eaches") == [(10, None)]


def test_a_confirmation_file_that_was_saved_again_confirms_nothing(staff):
    load(row())
    stock(A=10)
    assert "its PO is unconfirmed" in load(*rows_of(download(staff)))
    assert lines("accepted_eaches", "amazon_accepted_eaches") == [(10, None)]


def test_one_without_a_status_that_was_saved_again_is_known_by_its_remaining_quantity(staff):
    take_in(as_csv(row(**{"Remaining quantity": 0}), without=["Status"]))
    stock(A=10)
    (saved,) = rows_of(download(staff))
    with pytest.raises(Problem, match="confirmation file that SellerHub made"):
        load(saved)
    load(saved | {"Remaining quantity": 10})
    assert lines("amazon_accepted_eaches") == [(10,)]


def test_an_answer_set_by_hand_goes_into_the_file(staff):
    load(row())
    stock(A=10)
    Opened(staff, "A").type("PO1", accept=6).press()
    assert answered(download(staff)) == [("PO1", "6", ACCEPTED)]


def test_a_po_with_an_unmatched_line_is_blocked(staff):
    load(row(), row(product=2))
    stock(A=10)
    assert reviewed(staff)["orders"] == []
    assert "No product matches" in text_of(staff.get(REVIEW))


def test_an_export_without_an_accepted_column_is_blocked(staff):
    take_in(as_csv(row(), without=["Accepted quantity"]))
    stock(A=10)
    assert "no column for the accepted quantity" in text_of(staff.get(REVIEW))


def test_a_po_from_json_is_still_blocked_as_offline_and_no_export_overwrites_it(staff):
    order = simulated.PurchaseOrder("PO1", "", [line(1)]).as_json()
    take_in(json.dumps({"payload": {"orders": [order]}}), name="reply.json")
    assert "Not overwritten" in load(confirmed(amount=99))
    stock(A=10)
    page = text_of(staff.get(REVIEW))
    assert "files is offline" in page
    assert "confirmation file" not in page
    assert lines("ordered_eaches") == [(10,)]


def test_pos_to_send_and_pos_to_download_are_reviewed_apart(staff, amazon, vendor):
    place(amazon, "API1", [line(1)])
    sweep()
    load(row())
    stock(A=20)
    link = re.search(r'href="([^"]+)">Review 1 other PO', staff.get(REVIEW).text)[1]
    assert answered(download(staff, link)) == [("PO1", "10", ACCEPTED)]
    send_all(staff)
    assert list(Submission.objects.values_list("subject_key", flat=True)) == ["API1"]
