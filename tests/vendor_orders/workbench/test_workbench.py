"""The Workbench's proposals, a person's edits to them, and sending."""

import io

import pytest
from openpyxl import load_workbook

from simulator.purchase_orders import Line
from tests.support import accounts
from tests.support.commands import export
from tests.support.pages import fields_of, queries, text_of
from tests.support.purchase_orders import Form, line, place, send, states, sweep
from tests.support.replaying import replayed
from tests.support.waiting import later
from tests.support.workbench import (
    REVIEW,
    Opened,
    answers,
    column,
    import_file,
    reviewed,
    send_all,
    stock,
    terms,
    upload,
)
from tests.vendor_orders.support import colleague, restock_day
from vendor_orders.models import Product

pytestmark = pytest.mark.usefixtures("vendor")
RESTOCK = restock_day()


@pytest.fixture
@replayed
def two(amazon, vendor):
    """Two POs for ten of one product. The one placed later has the earlier window."""
    orders = (
        place(amazon, "LATE", [line(1)], hours_ago=2, window_days=(5, 9)),
        place(amazon, "EARLY", [line(1)], ship_to="FTW1"),
    )
    sweep()
    return orders


def board(client, query=""):
    return text_of(client.get(f"/workbench/{query}"))


def test_scarce_stock_goes_to_the_earliest_window_and_reaches_amazon(two, amazon, staff):
    stock(A=14)
    assert "A B0TEST0001 Short 2 20 14 14 6 27.00 USD rejected 63.00 USD" in board(staff)
    assert "LATE A 4 accepted, 6 rejected (out of stock for now)" in text_of(staff.get(REVIEW))
    progress = send_all(staff)
    assert "0 of 2 confirmed" in text_of(progress)
    send()
    assert "All confirmed" in text_of(staff.get(progress.redirect_chain[-1][0]))
    assert [order.lines[0].history[-1].accepted for order in two] == [4, 10]
    assert (column("promised"), column("free")) == ({"A": 14}, {"A": 0})
    assert "No PO waits" in board(staff)


def test_a_shortfall_is_backordered_only_where_allowed_and_dated(amazon, staff):
    lines = [line(1, 3, case_size=6), line(2, backorder_allowed=False), line(3), line(4)]
    place(amazon, "PO", lines)
    sweep()
    stock(A=17, B=4, C=4, D=4, restock=RESTOCK)
    terms("SKU,Discontinued,Restock date,Buffer\nC,yes,,\nD,no,2020-01-01,1\n")
    send_all(staff)
    assert list(answers().values()) == [(12, 6, 0), (4, 0, 6), (4, 0, 6), (3, 0, 7)]
    send()
    rests = [item["itemAcknowledgements"][1] for item in amazon.vendor.ledger[0]["items"]]
    assert rests[0]["scheduledShipDate"].startswith(RESTOCK)
    assert rests[2]["rejectionReason"] == "ObsoleteProduct"


def test_each_way_of_matching_finds_the_sku_and_a_multipack_takes_its_units(amazon, staff):
    ids = ["?", "0012345678905", "by-sku", "?", "?"]
    place(amazon, "PO", [Line(f"B0TEST000{n}", id_, 2, "4.50") for n, id_ in enumerate(ids)])
    sweep()
    terms("SKU,ASIN,Pack\nBY-ASIN,B0TEST0003,3\nBY-SKU,B0TEST0004,1\n")
    import_file(
        "SKU,ASIN,UPC,Qty\nBY-ASIN,B0TEST0000,,7\nBY-UPC,B0TEST0004,12345678905,9\nBY-SKU,,,9\n"
    )
    skus = [row["sku"] for row in export("po-lines")]
    assert skus == ["BY-ASIN", "BY-UPC", "BY-SKU", "BY-ASIN", "BY-SKU"]
    send_all(staff)
    assert answers()["PO", 4] == (1, 0, 1)
    assert column("promised") == {"BY-ASIN": 5, "BY-UPC": 2, "BY-SKU": 4}


@pytest.mark.parametrize(
    ("rows", "flag"),
    [
        ("", "Unmatched"),
        ("B,B0TEST0002,x,\n", "Stock unknown"),
        ("B,B0TEST0002,x,\nB,B0TEST0002,y,3\n", "Stock unknown"),
    ],
)
def test_not_knowing_blocks_its_po_and_rejects_nothing(rows, flag, amazon, staff):
    place(amazon, "HELD", [line(1), line(2)])
    place(amazon, "FREE", [line(1)])
    sweep()
    import_file(f"SKU,ASIN,Site,Qty\nA,B0TEST0001,x,99\n{rows}")
    page = board(staff)
    assert page.rindex(flag) < page.index("A B0TEST0001")
    send_all(staff)
    assert answers() == {("FREE", 1): (10, 0, 0)}


def test_an_unmatched_line_is_fixed_once(two, amazon, staff):
    import_file("SKU,Qty\nMUG,100\n")
    fix = {"code": "B0TEST0001", "pack": 2}
    page = staff.post("/workbench/match/", {**fix, "sku": "JUG"}, follow=True)
    assert "There is no SKU “JUG”" in text_of(page)
    staff.post("/workbench/match/", {**fix, "sku": "mug"})
    place(amazon, "NEXT", [line(1), line(2)])
    sweep()
    staff.post("/workbench/match/", {"code": "B0TEST0002", "action": "not-ours"})
    send_all(staff)
    send()
    assert (states(), column("promised")) == (["confirmed"] * 3, {"MUG": 60})
    assert "InvalidProductIdentifier" in str(amazon.vendor.ledger)


def test_a_price_beyond_the_tolerance_waits_for_a_person(amazon, staff):
    place(amazon, "NEAR", [line(1, cost="4.98")])
    place(amazon, "OFF", [line(1)])
    place(amazon, "OTHER", [line(1)], vendor_code="VNDR2")
    sweep()
    stock(A=99)
    terms("SKU,Vendor code,Agreed price\nA,VNDR1,5.00\nA,,4.50\n")
    assert "Price mismatch" in board(staff)
    send_all(staff)
    assert {number for number, _ in answers()} == {"NEAR", "OTHER"}
    Opened(staff, "A").press("proposed")
    send_all(staff)
    assert answers()["OFF", 1] == (10, 0, 0)


def test_the_rule_and_the_minimum_are_the_pools(two, staff):
    stock(A=14)
    staff.post("/workbench/rule/", {"rule": "fair"})
    assert text_of(Opened(staff, "A").page).count("7 accepted, 3 rejected") == 2
    settings = {**fields_of(staff.get("/workbench/settings/")), "minimum_value": 40}
    staff.post("/workbench/settings/", {**settings, "rule": "earliest"})
    send_all(staff)
    assert answers() == {("EARLY", 1): (10, 0, 0), ("LATE", 1): (0, 0, 10)}


def test_accounts_share_a_pool_until_one_is_given_its_own(amazon, staff):
    other = accounts.connected(amazon, "second", "vendor", "OTHER")
    place(amazon, "ONE", [line(1)])
    place(amazon, "TWO", [line(1)], partner="OTHER")
    sweep()
    stock(A=10)
    stock("--pool", "eu", A=10)
    assert "Short 2 20 10 10 10" in board(staff)
    url = "/workbench/settings/?pool=eu"
    staff.post(url, {**fields_of(staff.get(url)), "accounts": [other.pk]})
    send_all(staff)
    send_all(staff, f"{REVIEW}?pool=eu")
    assert list(answers().values()) == [(10, 0, 0)] * 2


def test_a_manual_answer_is_kept_and_the_rest_is_shared_around_it(two, staff):
    stock(A=14)
    tab = Opened(staff, "A")
    tab.type("LATE", accept=9, rest="backorder", on=RESTOCK).press()
    stock(A=12)
    assert "3 accepted, 7 rejected" in text_of(Opened(staff, "A").page)
    assert answers() == {("LATE", 1): (9, 1, 0)}
    tab.type("LATE", accept="").press()
    assert answers() == {}


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ({"accept": "many"}, "Write a whole number"),
        ({"accept": 11}, "That makes 11, and Amazon ordered 10"),
        ({"accept": 2, "rest": "backorder"}, "Give the backorder a date"),
        ({"accept": 2, "rest": "backorder", "on": "2020-01-01"}, "not in the past"),
    ],
)
def test_a_mistake_is_marked_and_what_was_typed_stays(typed, words, two, staff):
    stock(A=20)
    tab = Opened(staff, "A").type("LATE", **typed)
    assert words in text_of(tab.press())
    assert (str(typed["accept"]) in tab.fields.values(), answers()) == (True, {})


def test_manual_answers_beyond_the_stock_send_nothing(two, staff):
    stock(A=14)
    Opened(staff, "A").press("full")
    assert "More is set by hand than is free" in text_of(staff.get(REVIEW))
    assert reviewed(staff)["orders"] == []


def test_a_colleagues_draft_is_never_overwritten_unseen(two, staff):
    stock(A=20)
    mine, form = Opened(staff, "A"), Form(staff, "LATE")
    Opened(colleague(), "A").type("LATE", accept=3).press()
    page = mine.type("LATE", accept=7).type("EARLY", accept=8).press()
    assert "second set 3 accepted, 7 rejected" in text_of(page)
    assert "second has drafted line 1" in text_of(form.type(1, accepted=10).press("send"))
    assert answers() == {("LATE", 1): (3, 0, 7), ("EARLY", 1): (8, 0, 2)}
    mine.press()
    assert answers()["LATE", 1] == (7, 0, 3)


def test_only_what_was_reviewed_is_sent_and_only_once(two, amazon, staff):
    stock(A=20)
    seen = reviewed(staff)
    stock(A=15)
    place(amazon, "UNSEEN", [line(1)], window_days=(8, 12))
    sweep()
    assert "changed after your review: LATE" in text_of(staff.post(REVIEW, seen, follow=True))
    assert "not sent again: 1 PO" in text_of(staff.post(REVIEW, seen, follow=True))
    assert answers() == {("EARLY", 1): (10, 0, 0)}


def test_old_stock_is_flagged_and_very_old_stock_is_unknown(two, staff):
    stock(A=20)
    with later(hours=25):
        assert "Old stock: A was last updated 1 d 1 h ago" in text_of(staff.get(REVIEW))
    with later(days=31):
        assert (column("available"), column("free")) == ({"A": 20}, {"A": None})


def exported(client, change):
    book = load_workbook(io.BytesIO(client.get("/workbench/?export=xlsx").getvalue()))
    head, *rows = book.active.rows
    change(
        {row[4].value: {h.value: cell for h, cell in zip(head, row, strict=True)} for row in rows}
    )
    book.save(out := io.BytesIO())
    return out.getvalue()


def test_an_edited_workbook_shows_its_differences_and_saves_them(two, staff):
    import_file("SKU,ASIN,Qty\n=A,B0TEST0001,20\n")

    def change(rows):
        assert (rows["LATE"]["SKU"].value, rows["LATE"]["SKU"].data_type) == ("=A", "s")
        rows["LATE"]["Accept"].value, rows["EARLY"]["Accept"].value = 0, 5

    untouched, book = exported(staff, lambda rows: None), exported(staff, change)
    Opened(colleague(), "=A").type("EARLY", accept=9).press()
    assert "Nothing in this file differs" in text_of(upload(staff, "/workbench/import/", untouched))
    page = upload(staff, "/workbench/import/", book)
    assert "LATE, line 1 =A 10 10 accepted 10 rejected" in text_of(page)
    assert "second set 9 accepted" in text_of(page)
    assert ("LATE", 1) not in answers()
    staff.post("/workbench/import/", fields_of(page))
    assert answers() == {("LATE", 1): (0, 0, 10), ("EARLY", 1): (9, 0, 1)}


@pytest.mark.parametrize(
    ("heading", "value", "words"),
    [
        ("Accept", "most", "row 3: “most” in Accept is not a number"),
        ("Accept", 1.5, "is not a whole number"),
        ("Reason", "because", "is not a reason"),
        ("PO", "EARLY", "beside another PO's reference"),
        ("Reference (do not edit)", "x", "is not as it was exported"),
        ("Reject", 3, "That makes 13, and Amazon ordered 10"),
    ],
)
def test_a_faulty_workbook_names_its_row(heading, value, words, two, staff):
    stock(A=20)
    book = exported(staff, lambda rows: setattr(rows["LATE"][heading], "value", value))
    page = upload(staff, "/workbench/import/", book)
    assert (words in text_of(page), "edits" in fields_of(page)) == (True, False)


def test_a_products_page_changes_what_is_proposed(two, staff):
    import_file("SKU,Qty\nMUG,1\n")
    url = Product.objects.get().get_absolute_url()
    assert staff.get("/search/?q=mug")["Location"] == url
    staff.post(url, {"action": "alias", "code": " b0test0001", "pack": 1})
    staff.post(url, {"action": "count", "units": 15})
    staff.post(url, {"action": "terms", "buffer": 2, "restock_on": RESTOCK})
    assert "like 12.50" in text_of(staff.post(url, {"action": "price", "amount": "x"}))
    staff.post(url, {"action": "price", "amount": "9"})
    assert reviewed(staff)["orders"] == []
    staff.post(url, {"drop_price": ""})
    send_all(staff)
    assert answers()["LATE", 1] == (3, 7, 0)
    assert "Promised 13 Buffer 2 Free 0 Backordered for later 7" in text_of(staff.get(url))
    staff.post(url, {"forget": "B0TEST0001"})
    assert export("po-lines")[0]["sku"] is None


def test_the_board_filters_and_no_page_makes_a_query_per_row(two, amazon, staff):
    def costs():
        return [queries(lambda url=url: staff.get(url)) for url in ("/workbench/", REVIEW)]

    stock(A=14)
    before = costs()
    for number in range(2, 9):
        place(amazon, f"MORE{number}", [line(1), line(number)])
    sweep()
    assert costs() == before
    assert "A B0TEST0001" not in board(staff, "?show=unmatched")
    found = board(staff, "?q=more+3&sort=value&page=x")
    assert ("B0TEST0003" in found, "B0TEST0004" in found) == (True, False)


def test_the_review_lists_a_cause_once_and_leads_to_where_it_is_resolved(two, staff):
    stock(A=20)
    terms("SKU,Agreed price\nA,9\n")
    page = staff.get(REVIEW)
    assert "No PO can be sent yet" in text_of(page)
    assert "A The cost is not the agreed price" in text_of(page)
    assert "or reject the line. LATE line 1 EARLY line 1" in text_of(page)
    assert f'href="{Opened(staff, "A").url}"' in page.text


def test_a_mistyped_draft_does_not_get_another_line_set_as_rejected(two, staff):
    stock(A=20)
    Form(staff, "EARLY").type(1, accepted=999).press("save")
    assert "Not saved: correct the lines" in text_of(Opened(staff, "A").press("proposed"))
    Opened(staff, "A").type("EARLY", accept=10).press()
    send_all(staff)
    assert list(answers().values()) == [(10, 0, 0)] * 2


def test_the_review_values_lines_in_cases_without_a_query_for_each_po(two, amazon, staff):
    def cost_with(*numbers):
        for number in numbers:
            place(amazon, number, [line(1, 1, case_size=2)])
        sweep()
        return queries(lambda: staff.get(REVIEW))

    stock(A=1000)
    assert cost_with("CASES1") == cost_with("CASES2", "CASES3")
