"""ShipStation's 40 calls a minute are never exceeded, and go to new holds first."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from sellerhub.jobs import leases, runner
from shipstation.api.errors import Throttled
from shipstation.api.rate_limit import CALLS, RateLimit
from tests.support.jobs import state_of
from tests.support.seller_orders import order_id, requested
from tests.support.shipstation import shown, sync
from tests.support.waiting import at_once


def turn():
    """One turn of the job under `serve`, which never waits."""
    state = state_of("shipstation")
    type(state).objects.filter(pk=state.pk).update(due_at=leases.timezone.now())
    assert runner.run(state, seconds=600).error == ""


def ask(amazon, numbers):
    orders = [amazon.shipstation.take_in(order_id(number)) for number in numbers]
    requested(amazon, *numbers)
    return orders


def queries(staff):
    with CaptureQueriesContext(connection) as captured:
        staff.get("/cancels/")
    return len(captured)


def test_in_a_rush_every_order_is_held_first_and_reads_leave_calls_for_a_new_one(
    amazon, station, clock, staff
):
    orders = ask(amazon, [1])
    queries(staff)
    for_one = queries(staff)
    orders += ask(amazon, range(2, 16))
    turn()
    assert {order.status for order in orders} == {"on_hold"}
    sync()
    assert {shown(number) for number in range(1, 16)} == {"Held in ShipStation"}
    clock(minutes=2)
    turn()
    (latest,) = ask(amazon, [16])
    turn()
    assert latest.status == "on_hold"
    assert {status for _, status in station.calls} == {200}
    assert queries(staff) == for_one


def test_when_other_software_uses_up_the_calls_it_waits_as_told(amazon, station):
    (order,) = ask(amazon, [1])
    station.use_calls(40)
    turn()
    turn()
    assert [status for _, status in station.calls].count(429) == 1
    sync()
    assert order.status == "on_hold"


@pytest.mark.django_db(transaction=True)
def test_processes_share_the_limit():
    def take_all():
        for taken in range(CALLS + 1):
            try:
                RateLimit("key").take()
            except Throttled:
                return taken
        return None

    assert sum(at_once(take_all, take_all, take_all)) == CALLS
