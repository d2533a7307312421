"""Each figure that the database works out equals the one that `acknowledged` gives."""

from datetime import timedelta

import pytest
from django.utils import timezone

from tests.support.purchase_orders import line, place, send, states, stored, sweep
from tests.support.replaying import replayed
from tests.support.workbench import send_all, stock
from tests.vendor_orders.support import restock_day
from vendor_orders.acknowledgements import line_state
from vendor_orders.models import Line, Pool
from vendor_orders.quantities import acknowledged, sql
from vendor_orders.stock import ledger

pytestmark = pytest.mark.usefixtures("vendor")
CHANGES = [{"amount": 20}, {"amount": 2}, {"amount": 0}, {"cost": "4.00"}]


def assert_both_agree():
    lines = Line.objects.annotate(confirmed=sql.CONFIRMED_EACHES, rejected=sql.REJECTED_EACHES)
    line_states = line_state.of_lines(list(lines))
    assert set(sql.waiting_lines()) == {one.line for one in line_states if one.needs_answer}
    for one in line_states:
        assert one.line.confirmed == acknowledged.confirmed_eaches(one.line)
        if one.line.confirmed is not None:
            rejected = one.line.eaches(one.effective_in_current_unit.rejected)
            assert one.line.rejected == min(rejected, one.line.ordered.eaches - one.line.confirmed)
    assert stored().confirmed_eaches == sum(one.confirmed or 0 for one in lines)
    pool = Pool.objects.named()
    summed = ledger.read(pool).positions
    assert summed == ledger.of_products(pool, list(summed)).positions


@pytest.fixture
@replayed
def order(amazon, vendor):
    """Stock leaves the first line short, and gets part of the second backordered."""
    placed = place(amazon, lines=[line(1, 10, case_size=6, backorder_allowed=False), line(2)])
    sweep()
    stock(A=40, B=4, restock=restock_day())
    return placed


@pytest.mark.parametrize("change", CHANGES)
def test_they_agree_on_our_acknowledgement_and_after_amazon_changes_it(change, order, staff):
    assert_both_agree()
    send_all(staff)
    assert_both_agree()
    send()
    assert states() == ["confirmed"]
    assert_both_agree()
    order.change(1, **change)
    sweep()
    assert_both_agree()


@pytest.mark.parametrize("omits_rejected", [False, True])
@pytest.mark.parametrize("change", CHANGES)
def test_they_agree_on_an_acknowledgement_in_vendor_central(change, omits_rejected, order):
    order.answer_elsewhere(timezone.now() - timedelta(minutes=5), {1: 3})
    if omits_rejected:
        status = order.lines[0].answer_json()
        del status["rejectedQuantity"]
        order.lines[0].answer_json = lambda: status
    sweep()
    assert stored().confirmed_eaches == 7 * 6 + 10
    assert_both_agree()
    order.change(1, **change)
    sweep()
    assert_both_agree()


def test_they_agree_that_a_refused_acknowledgement_counts_for_nothing(order, amazon, staff):
    amazon.faults.on("transaction_fails")
    send_all(staff)
    send()
    assert states() == ["refused"]
    assert sql.waiting_lines().count() == 2
    assert_both_agree()
