"""The Workbench's workbook, edited and imported more than once."""

import io
import re
import zipfile

import pytest
from openpyxl import load_workbook

from tests.support.pages import fields_of, text_of
from tests.support.purchase_orders import line, place, sweep
from tests.support.replaying import replayed
from tests.support.workbench import Opened, answers, column, send_all, stock, upload, workbook
from tests.vendor_orders.support import colleague, restock_day

IMPORT = "/workbench/import/"
RESTOCK = restock_day()
REFERENCE = "Reference (do not edit)"


@pytest.fixture(autouse=True)
@replayed
def orders(amazon, vendor):
    """EARLY is proposed 10 accepted, and LATE 4 accepted and 6 rejected."""
    placed = [
        place(amazon, "EARLY", [line(1)]),
        place(amazon, "LATE", [line(1)], window_days=(5, 9)),
    ]
    sweep()
    stock(A=14)
    return placed


class Book:
    """An exported workbook, open in someone's spreadsheet program."""

    def __init__(self, client):
        self.client = client
        self.book = load_workbook(io.BytesIO(client.get("/workbench/?export=xlsx").getvalue()))

    def cell(self, number, heading):
        head, *rows = self.book.active.rows
        (row,) = [row for row in rows if row[4].value == number]
        return row[[one.value for one in head].index(heading)]

    def type(self, number, heading, value):
        self.cell(number, heading).value = value
        return self

    def data(self):
        out = io.BytesIO()
        self.book.save(out)
        return out.getvalue()

    def preview(self):
        return upload(self.client, IMPORT, self.data(), "workbench.xlsx")

    def save(self):
        return self.client.post(IMPORT, fields_of(self.preview()), follow=True)


def test_the_same_file_again_changes_nothing_and_reports_no_conflict(staff):
    book = Book(staff).type("EARLY", "Accept", 5)
    book.save()
    page = text_of(book.preview())
    assert "nothing to save" in page
    assert "meanwhile" not in page


def test_a_file_can_be_edited_further_and_imported_again(staff):
    book = Book(staff).type("EARLY", "Accept", 5)
    book.save()
    book.type("EARLY", "Accept", 7).type("LATE", "Accept", 2).save()
    assert answers() == {("EARLY", 1): (7, 0, 3), ("LATE", 1): (2, 0, 8)}


def test_a_row_that_is_put_back_undoes_its_first_import(staff):
    Opened(staff, "A").type("LATE", accept=3).press()
    book = Book(staff).type("EARLY", "Accept", 5).type("LATE", "Accept", 1)
    book.save()
    book.type("EARLY", "Accept", 10).type("LATE", "Accept", 3).save()
    assert answers() == {("LATE", 1): (3, 0, 7)}


def test_an_untouched_row_keeps_what_another_workbook_set(staff):
    first, second = Book(staff), Book(staff)
    first.type("EARLY", "Accept", 5).save()
    second.type("LATE", "Accept", 2).save()
    assert answers() == {("EARLY", 1): (5, 0, 5), ("LATE", 1): (2, 0, 8)}


def test_a_second_import_does_not_replace_a_colleagues_answer(staff):
    book = Book(staff).type("EARLY", "Accept", 5)
    book.save()
    Opened(colleague(), "A").type("EARLY", accept=9).press()
    assert "second set 9 accepted" in text_of(book.type("EARLY", "Accept", 7).preview())


def test_a_second_import_does_not_pass_over_a_change_by_amazon(orders, staff):
    book = Book(staff).type("EARLY", "Accept", 5)
    book.save()
    orders[0].change(1, cost="1.00")
    sweep()
    assert "The PO changed meanwhile" in text_of(book.type("EARLY", "Accept", 7).preview())


def test_a_double_click_on_save_reports_no_conflict(staff):
    fields = fields_of(Book(staff).type("EARLY", "Accept", 5).preview())
    staff.post(IMPORT, fields)
    assert "Not saved" not in text_of(staff.post(IMPORT, fields, follow=True))


def test_a_workbook_of_an_earlier_release_is_still_read(staff):
    book = Book(staff).type("EARLY", "Accept", 5)
    reference = book.cell("EARLY", REFERENCE)
    reference.value = "/".join(reference.value.split("/")[:7])
    book.save()
    assert answers() == {("EARLY", 1): (5, 0, 5)}


def test_the_preview_shows_a_rejection_that_an_edit_causes_on_another_line(staff):
    page = text_of(Book(staff).type("LATE", "Accept", 10).preview())
    assert "6 more units are rejected on 1 other line" in page
    assert "EARLY, line 1 A 10 10 accepted 4 accepted, 6 rejected" in page
    assert answers() == {}


def test_the_preview_says_when_the_edits_take_more_than_is_free(staff):
    stock(A=8)
    assert "More is set by hand than is free" in text_of(
        Book(staff).type("LATE", "Accept", 10).preview()
    )


@pytest.mark.parametrize("empty", [None, " ", "-"])
def test_an_emptied_accept_cell_clears_the_line_on_every_row(empty, staff):
    Opened(staff, "A").press("proposed")
    Book(staff).type("EARLY", "Accept", empty).type("LATE", "Accept", empty).save()
    assert answers() == {}


def test_an_emptied_accept_cell_rejects_nothing_on_a_row_that_was_not_set_by_hand(staff):
    Book(staff).type("LATE", "Accept", None).save()
    send_all(staff)
    assert answers()["LATE", 1] == (4, 0, 6)


def test_an_empty_accept_cell_beside_a_typed_part_is_asked_about(staff):
    page = Book(staff).type("LATE", "Accept", None).type("LATE", "Reject", 3).preview()
    assert "Accept is empty" in text_of(page)
    assert "edits" not in fields_of(page)


def test_a_rejection_typed_for_the_whole_line_needs_no_accept_cell(staff):
    Book(staff).type("LATE", "Accept", None).type("LATE", "Reject", 10).save()
    assert answers() == {("LATE", 1): (0, 0, 10)}


@pytest.mark.parametrize(("number", "accept"), [("EARLY", 3), ("LATE", 4)])
def test_a_typed_backorder_date_backorders_the_rest(number, accept, staff):
    Book(staff).type(number, "Accept", accept).type(number, "Backorder date", RESTOCK).save()
    assert answers() == {(number, 1): (accept, 10 - accept, 0)}


def test_lowering_accept_keeps_the_rows_own_backorder(staff):
    Opened(staff, "A").type("LATE", accept=3, rest="backorder", on=RESTOCK).press()
    Book(staff).type("LATE", "Accept", 2).save()
    assert answers() == {("LATE", 1): (2, 8, 0)}


@pytest.mark.parametrize("heading", ["Accept", "Backorder date", REFERENCE])
@pytest.mark.parametrize(
    ("value", "words"), [("=2+2", "is a formula with no result"), ("#N/A", "is an error")]
)
def test_a_cell_without_a_value_is_not_read_as_empty(heading, value, words, staff):
    page = Book(staff).type("LATE", heading, value).preview()
    assert f"row 3: “{value}” in {heading} {words}" in text_of(page)
    assert "edits" not in fields_of(page)


def with_results(data, results):
    """The workbook as a spreadsheet program saves it, with each formula's result."""
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(out, "w") as target:
        for name in source.namelist():
            xml = source.read(name).decode()
            for formula, (kind, result) in results.items():
                stored = f' t="{kind}"><f>{formula}</f><v>{result}</v>'
                xml = re.sub(rf"><f>{re.escape(formula)}</f><v ?(/>|></v>)", stored, xml)
            target.writestr(name, xml)
    return out.getvalue()


def test_a_formula_counts_as_its_stored_result_even_an_empty_one(staff):
    book = Book(staff).type("EARLY", "Accept", "=1+2").type("EARLY", "Reason", "=T(1)")
    book.type("LATE", "Why", "=A1")
    book.book.active.cell(9, book.cell("LATE", "Accept").column, "=SUM(O2:O3)")
    data = with_results(book.data(), {"1+2": ("n", 3), "T(1)": ("str", "")})
    staff.post(IMPORT, fields_of(upload(staff, IMPORT, data)))
    assert answers() == {("EARLY", 1): (3, 0, 7)}


def test_a_mappings_file_with_a_formula_that_has_no_result_is_refused(staff):
    data = workbook(Mappings=[["SKU", "ASIN", "Pack"], ["NEW", "B0TEST0002", "=2*3"]])
    page = upload(staff, "/products/mappings/", data)
    assert "“=2*3” in Pack is a formula with no result" in text_of(page)
    assert "NEW" not in column("sku")


def test_a_failed_look_up_in_a_mappings_file_is_a_blank(staff):
    data = workbook(Mappings=[["SKU", "ASIN", "Buffer"], ["NEW", "#N/A", 3]])
    upload(staff, "/products/mappings/", data)
    assert column("buffer")["NEW"] == 3
