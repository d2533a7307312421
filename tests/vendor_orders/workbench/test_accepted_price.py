"""Accepting Amazon's price decides the price, and nothing about quantities."""

import pytest

from tests.support.pages import text_of
from tests.support.purchase_orders import line, place, stored, sweep
from tests.support.replaying import replayed
from tests.support.workbench import Opened, answers, reviewed, send_all, stock, terms

pytestmark = pytest.mark.usefixtures("vendor")


@pytest.fixture
@replayed
def orders(amazon, vendor):
    """Two POs for ten units below the agreed price, and stock for only four."""
    placed = [place(amazon, number, [line(1)]) for number in ("ONE", "TWO")]
    sweep()
    stock(A=4)
    terms("SKU,Agreed price\nA,5.00\n")
    return placed


@pytest.mark.parametrize("action", ["accept-price", "proposed"])
def test_later_stock_lifts_the_rejections_of_an_accepted_price(action, orders, staff):
    tab = Opened(staff, "A")
    tab.press(action)
    tab.press(action)
    stock(A=500)
    send_all(staff)
    assert answers() == {("ONE", 1): (10, 0, 0), ("TWO", 1): (10, 0, 0)}


def test_accepting_a_price_keeps_what_a_person_typed(orders, staff):
    tab = Opened(staff, "A").type("TWO", accept=3)
    tab.press()
    tab.press("accept-price")
    stock(A=500)
    send_all(staff)
    assert answers() == {("ONE", 1): (10, 0, 0), ("TWO", 1): (3, 0, 7)}


def test_the_line_and_the_po_show_that_the_price_was_accepted(orders, staff):
    tab = Opened(staff, "A")
    tab.press("accept-price")
    tab.press("accept-price")
    assert "Amazon's price is accepted" in text_of(Opened(staff, "A").page)
    timeline = text_of(staff.get(stored("ONE").get_absolute_url()))
    assert timeline.count("Accepted Amazon's price of 4.50 USD on line 1") == 1


@pytest.mark.parametrize(("change", "ready"), [({"cost": "3.00"}, 1), ({"amount": 12}, 2)])
def test_only_a_new_cost_asks_for_a_new_decision(change, ready, orders, staff):
    Opened(staff, "A").press("accept-price")
    orders[0].change(1, **change)
    sweep()
    assert len(reviewed(staff)["orders"]) == ready


def test_a_line_set_by_hand_whose_cost_amazon_cut_goes_once_that_cost_is_accepted(orders, staff):
    Opened(staff, "A").type("ONE", accept=3).press()
    orders[0].change(1, cost="3.00")
    sweep()
    Opened(staff, "A").press("accept-price")
    send_all(staff)
    assert answers()["ONE", 1] == (3, 0, 7)


def test_a_cost_that_the_page_did_not_show_is_not_accepted(orders, staff):
    tab = Opened(staff, "A")
    orders[0].change(1, cost="0.45")
    sweep()
    assert "The PO changed meanwhile" in text_of(tab.press("accept-price"))
    assert stored("ONE").lines.get().accepted_cost is None


def test_accepting_a_price_that_now_matches_sets_no_line(orders, staff):
    tab = Opened(staff, "A")
    terms("SKU,Agreed price\nA,4.50\n")
    tab.press("accept-price")
    assert answers() == {}


def test_clear_all_takes_an_accepted_price_back(orders, staff):
    stock(A=500)
    tab = Opened(staff, "A")
    tab.press("accept-price")
    assert len(reviewed(staff)["orders"]) == 2
    tab.press("unpin")
    assert reviewed(staff)["orders"] == []
