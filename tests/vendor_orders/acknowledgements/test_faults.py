"""Amazon's known faults on the vendor side, each against a Monday answered from stock."""

from datetime import timedelta

import pytest

from tests.support.commands import run
from tests.support.pages import text_of
from tests.support.purchase_orders import line, place, send, states, sweep
from tests.support.waiting import later
from tests.support.workbench import AMENDMENTS, column, send_all, stock

pytestmark = pytest.mark.usefixtures("vendor")


@pytest.fixture
def monday(amazon, vendor):
    amazon.vendor.largest_page = 2
    stock(A=100)
    return [place(amazon, f"PO{number}", [line(1)]) for number in range(5)]


def assert_each_is_answered_once(amazon):
    run("acknowledge", "--send")
    assert (states(), len(amazon.vendor.ledger)) == (["confirmed"] * 5, 5)
    assert column("promised") == {"A": 50}


def test_orders_that_never_changed_are_not_among_the_changed_and_are_found(monday, amazon):
    run("sync", "po-changed")
    assert "0 POs to answer" in run("acknowledge")
    sweep()
    assert_each_is_answered_once(amazon)


def test_orders_hidden_for_four_days_are_answered_when_they_appear(monday, amazon):
    amazon.faults.on("hide_orders", times=None)
    with later(days=3):
        run("sync")
    amazon.faults.off()
    with later(days=4, minutes=1):
        run("sync")
        stock(A=100)
        assert_each_is_answered_once(amazon)


@pytest.mark.parametrize("fault", ["empty_page", "repeat_page"])
def test_an_empty_or_repeated_page_loses_and_doubles_nothing(fault, monday, amazon):
    amazon.faults.on(fault, after=1)
    sweep()
    assert_each_is_answered_once(amazon)


@pytest.mark.parametrize("fault", ["passing_400", "server_error"])
def test_a_passing_error_in_the_middle_of_a_listing_is_retried(fault, monday, amazon):
    amazon.faults.on(fault, operation="getPurchaseOrders", after=1)
    sweep()
    assert_each_is_answered_once(amazon)


def test_ignored_filters_confirm_each_po_by_its_own_record(monday, amazon):
    old = place(amazon, "OLD", [line(1)], hours_ago=60 * 24)
    old.answer_elsewhere(old.ordered_at + timedelta(hours=1))
    amazon.faults.on("ignore_filters", times=None)
    sweep()
    assert_each_is_answered_once(amazon)
    assert not any("sortOrder" in call.request.query for call in amazon.calls("getPurchaseOrders"))


def test_a_transaction_that_stays_processing_is_confirmed_by_the_record(monday, amazon):
    amazon.vendor.processing_time = timedelta(hours=1)
    sweep()
    run("acknowledge", "--send")
    assert states() == ["sent"] * 5
    amazon.vendor.catch_up(everything=True)
    assert_each_is_answered_once(amazon)


def test_an_amendment_without_effect_is_reported_and_frees_nothing(monday, amazon, staff):
    sweep()
    send_all(staff)
    send()
    stock(A=45)
    amazon.faults.on("no_effect")
    send_all(staff, AMENDMENTS)
    send()
    with later(minutes=31):
        send()
        assert (states()[-1], column("promised")) == ("differs", {"A": 50})
        assert "1 needs a look" in text_of(staff.get("/workbench/progress/"))
