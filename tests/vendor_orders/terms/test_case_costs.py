"""Every value follows the choice of what the cost of a line in cases is for."""

from datetime import timedelta

import pytest

from tests.support.commands import run
from tests.support.pages import text_of
from tests.support.purchase_orders import accept_all, line, place, send, stored, sweep
from tests.support.workbench import REVIEW, reviewed, stock, terms
from vendor_orders.models import VendorCode

pytestmark = pytest.mark.usefixtures("vendor")


def choose(case_cost):
    order = stored()
    VendorCode.objects.create(account=order.account, code=order.vendor_code, case_cost=case_cost)


@pytest.mark.parametrize(
    ("case_cost", "total"), [("", "207.00"), ("unit", "207.00"), ("case", "58.50")]
)
def test_the_po_and_the_review_follow_the_choice(case_cost, total, order, staff):
    choose(case_cost)
    stock(A=100, B=100)
    assert total in text_of(staff.get(stored().get_absolute_url()))
    assert total in text_of(staff.get(REVIEW))


def test_another_vendor_codes_choice_changes_nothing(order, staff):
    VendorCode.objects.create(account=stored().account, code="OTHER", case_cost="case")
    assert "207.00" in text_of(staff.get(stored().get_absolute_url()))


def test_the_cost_of_a_case_is_compared_with_a_cases_agreed_price(amazon, staff):
    place(amazon, lines=[line(1, 3, "54.00", case_size=12)])
    sweep()
    stock(A=100)
    terms("SKU,Agreed price\nA,4.50\n")
    assert reviewed(staff)["orders"] == []
    choose("case")
    assert len(reviewed(staff)["orders"]) == 1
    assert "agreed" not in text_of(staff.get(f"/purchase-orders/{stored().pk}/answer/"))


def test_a_cut_in_the_cost_of_a_case_is_valued_by_the_case(amazon, staff):
    placed = place(amazon, lines=[line(1, 3, "54.00", case_size=12)])
    sweep()
    choose("case")
    stock(A=100)
    accept_all(staff)
    send()
    placed.change(1, cost="50.00")
    sweep()
    assert "12.00 USD less for these 36 units" in text_of(staff.get(REVIEW))


def test_the_value_lost_follows_the_choice(amazon, staff):
    lines = [line(1, 5, "50", case_size=12), line(2, 4, "1.50")]
    placed = place(amazon, lines=lines, hours_ago=14 * 24)
    placed.answer_elsewhere(placed.ordered_at + timedelta(hours=3), {1: 2, 2: 1})
    run("sync")
    choose("case")
    charts = {chart.title: chart.rows for chart, _ in staff.get("/performance/").context["charts"]}
    assert charts["Value lost by product, in USD"] == [
        ("B0TEST0001", "100.00"),
        ("B0TEST0002", "1.50"),
    ]
