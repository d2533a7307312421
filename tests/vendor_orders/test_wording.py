"""Pages use the trade's words, while `acknowledge` prints what it printed when it was released."""

import pytest

from tests.support.commands import run
from tests.support.pages import text_of
from tests.support.purchase_orders import NUMBER, Form, line, place, stored, sweep
from tests.support.replaying import replayed
from tests.support.workbench import REVIEW, Opened, send_all, stock
from vendor_orders.models import Revision

pytestmark = pytest.mark.usefixtures("vendor")


@pytest.fixture
@replayed
def order(amazon, vendor):
    placed = place(amazon, lines=[line(1)])
    sweep()
    stock(A=10)
    return placed


def test_a_summary_is_printed_as_released_and_shown_in_units(order, staff):
    stock(A=9)
    printed = run("acknowledge", "--send", "--allow-rejections")
    assert "Answer for 1 line: 9 eaches accepted, 1 each rejected." in printed
    for url in (stored().get_absolute_url(), "/workbench/progress/"):
        page = text_of(staff.get(url))
        assert "Acknowledgement of 1 line: 9 units accepted, 1 unit rejected." in page
        assert "eaches" not in page


def test_unknown_stock_is_printed_as_released(order, staff):
    stock(A=None)
    assert "Line 1: Its stock is unknown: count it, or type an answer." in run("acknowledge")
    assert "Its stock is unknown: enter its stock level" in text_of(staff.get(REVIEW))


def test_setting_more_than_is_free_is_printed_as_released(order, staff):
    stock(A=4)
    Opened(staff, "A").press("full")
    assert "More is pinned than is free: lower a line, or correct the count." in run("acknowledge")
    assert "Set by first" in text_of(Opened(staff, "A").page)


def test_a_draft_that_does_not_add_up_is_printed_as_released(order, staff):
    Form(staff).type(1, accepted=3).press("save")
    assert "What is pinned does not add up to what is ordered: type it again." in run("acknowledge")


def test_a_change_after_a_line_was_set_is_printed_as_released(order, staff):
    Opened(staff, "A").type(NUMBER, accept=3).press()
    order.change(1, cost="4.00")
    sweep()
    assert "after it was pinned: check it, and pin it again." in run("acknowledge")


def test_a_po_that_is_still_being_sent_is_printed_as_released(order, staff):
    send_all(staff)
    order.change(1, amount=8)
    sweep()
    assert "Its last answer has not reached Amazon yet" in run("acknowledge")


def test_a_change_that_withdraws_an_acknowledgement_is_printed_as_released(order, staff):
    order.change(1, amount=1)
    assert "(Line 1, quantity: 10 eaches → 1 each)" in run("acknowledge", "--send")
    assert "quantity: 10 units → 1 unit" in text_of(staff.get(stored().get_absolute_url()))


def test_a_change_that_an_earlier_release_stored_is_shown_in_units(order, staff):
    change = {"line": "1", "what": "quantity", "before": "1 each", "after": "1,200 eaches"}
    Revision.objects.create(order=stored(), number=2, title="Changed.", changes=[change])
    assert "quantity: 1 unit → 1,200 units" in text_of(staff.get(stored().get_absolute_url()))
