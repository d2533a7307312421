"""A line that Amazon changes after its acknowledgement: its stock, its review and its picking."""

import pytest
from django.utils import timezone

from tests.support.pages import text_of
from tests.support.purchase_orders import Form, line, place, send, sweep
from tests.support.replaying import replayed
from tests.support.workbench import (
    AMENDMENTS,
    REVIEW,
    Opened,
    answers,
    column,
    reviewed,
    send_all,
    stock,
)
from tests.vendor_orders.support import restock_day

pytestmark = pytest.mark.usefixtures("vendor")
PICK_LIST = "/purchase-orders/pick-list/"
OTHERS = {("ONE", 1): (20, 0, 0), ("TWO", 1): (30, 0, 0), ("THREE", 1): (40, 0, 0)}


def accepted(amazon, client, *lines):
    order = place(amazon, "PO", list(lines))
    sweep()
    stock(A=500)
    send_all(client)
    send()
    return order


@pytest.fixture
@replayed
def lowered(amazon, staff):
    """PO had 300 accepted, and now asks for 280. Three other POs have 90 between them."""
    for (number, _), (amount, _, _) in OTHERS.items():
        place(amazon, number, [line(1, amount)])
    order = accepted(amazon, staff, line(1, 300))
    order.change(1, amount=280)
    sweep()
    return order


def test_a_changed_line_bears_a_shortage_and_no_other_po_is_amended(lowered, staff):
    stock(A=200)
    assert reviewed(staff, AMENDMENTS)["orders"] == []
    assert "170 units come off lines that Amazon changed" in text_of(staff.get(AMENDMENTS))
    assert "Stock no longer covers what it was promised" in text_of(staff.get(REVIEW))
    send_all(staff)
    send()
    assert answers() == {("PO", 1): (110, 0, 170), **OTHERS}
    assert column("short") == {"A": 0}


@pytest.mark.parametrize("pages", [(REVIEW, AMENDMENTS), (AMENDMENTS, REVIEW)])
def test_other_pos_bear_only_what_the_changed_line_cannot(pages, lowered, staff):
    stock(A=80)
    for page in pages:
        send_all(staff, page)
    assert answers()["PO", 1] == (0, 0, 280)
    assert sum(units for units, _, _ in answers().values()) == 80
    assert sum(bool(rejected) for _, _, rejected in answers().values()) == 2


def test_a_changed_line_is_not_rejected_where_another_can_be_backordered(lowered, staff):
    lowered.change(1, backorder_allowed=False)
    sweep()
    stock(A=340, restock=restock_day())
    assert "A is 30 units short of what is promised" in text_of(staff.get(REVIEW))
    send_all(staff)
    send_all(staff, AMENDMENTS)
    assert answers()["PO", 1] == (280, 0, 0)
    assert [sum(part) for part in zip(*answers().values(), strict=True)] == [340, 30, 0]


def test_keeping_more_than_there_is_on_a_changed_line_is_blocked(lowered, staff):
    stock(A=200)
    Opened(staff, "A").press("full")
    assert reviewed(staff)["orders"] == []
    assert reviewed(staff, AMENDMENTS)["orders"] == []


def test_a_person_chooses_which_changed_line_bears_a_shortage(amazon, staff):
    later_one = place(amazon, "LATER", [line(1, 100)], window_days=(5, 9))
    order = accepted(amazon, staff, line(1, 100))
    for one in (order, later_one):
        one.change(1, cost="4.40")
    sweep()
    stock(A=170)
    Opened(staff, "A").type("PO", accept=70).press()
    send_all(staff)
    assert answers() == {("PO", 1): (70, 0, 30), ("LATER", 1): (100, 0, 0)}


def test_the_form_warns_when_an_answer_keeps_more_than_there_is(lowered, staff):
    stock(A=200)
    page = Form(staff, "PO").type(1, accepted=280, rejected="").press("review")
    assert "A would still be 170 units short of what is promised" in text_of(page)


@pytest.mark.parametrize("is_ours", [True, False])
@pytest.mark.parametrize(
    ("change", "pick"),
    [
        ({"case_size": 24}, "2 cases of 24 48"),
        ({"case_size": 6, "amount": 10}, "10 cases of 6 60"),
        ({"case_size": 0, "amount": 60}, "60 units 60"),
    ],
)
def test_a_new_case_size_picks_the_units_that_were_promised(is_ours, change, pick, amazon, staff):
    order = place(amazon, "PO", [line(1, 5, case_size=12)])
    if not is_ours:
        order.answer_elsewhere(timezone.now())
    sweep()
    stock(A=500)
    send_all(staff)
    send()
    order.change(1, **change)
    sweep()
    assert pick in text_of(staff.get(PICK_LIST))
    assert column("promised") == {"A": 60}


def test_a_smaller_case_size_rejects_no_more_units_than_before(amazon, staff):
    order = place(amazon, "PO", [line(1, 5, case_size=12)])
    sweep()
    stock(A=36)
    send_all(staff)
    send()
    order.change(1, case_size=6, amount=10)
    sweep()
    stock(A=500)
    send_all(staff)
    assert answers() == {("PO", 1): (36, 0, 24)}


def test_both_reviews_show_a_cost_that_amazon_cut(amazon, staff):
    order = accepted(amazon, staff, line(1, 100))
    order.change(1, cost="3.00")
    sweep()
    for page in (staff.get(REVIEW), Form(staff, "PO").type(1, cost="").press("review")):
        assert "Amazon changed it. Cost: 4.50 USD → 3.00 USD" in text_of(page)
        assert "That is 150.00 USD less for these 100 units" in text_of(page)


def test_the_review_shows_a_cost_that_amazon_cut_before_the_first_answer(amazon, staff):
    order = place(amazon, "PO", [line(1)])
    sweep()
    stock(A=10)
    order.change(1, cost="3.00")
    sweep()
    assert "Cost: 4.50 USD → 3.00 USD" in text_of(staff.get(REVIEW))


def test_an_amendment_warns_only_about_the_lines_that_it_sends(amazon, staff):
    order = place(amazon, "PO", [line(1), line(2)])
    sweep()
    stock(A=10, B=10)
    send_all(staff)
    send()
    order.change(1, amount=8)
    sweep()
    stock(A=10, B=5)
    page = text_of(staff.get(AMENDMENTS))
    assert "5 accepted, 5 rejected" in page
    assert "Line 1:" not in page
