"""ShipStation's 40 calls a minute are never exceeded, and go to new holds first."""

import pytest

from sellerhub.jobs import leases, runner
from shipstation.api.errors import Throttled
from shipstation.api.rate_limit import CALLS, RateLimit
from shipstation.models import Watch
from tests.support import pages
from tests.support.counting import counted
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


def is_held_at_once(amazon, number):
    (order,) = ask(amazon, [number])
    turn()
    return order.status == "on_hold"


def queries(staff):
    return pages.queries(lambda: staff.get("/cancels/"))


def test_in_a_rush_every_order_is_held_first_and_reads_leave_calls_for_a_new_one(
    amazon, station, clock, staff
):
    orders = ask(amazon, [1])
    queries(staff)
    for_one = queries(staff)
    orders += ask(amazon, range(2, 16))
    turn()
    assert {order.status for order in orders} == {"on_hold"}
    clock(minutes=2)
    turn()
    assert is_held_at_once(amazon, 16)  # while holds are being read back
    requested(amazon, 17)
    sync()
    assert {shown(number) for number in range(1, 16)} == {"Held in ShipStation"}
    assert is_held_at_once(amazon, 18)  # after a `sync` that had to wait
    clock(minutes=2)
    imported_late = station.take_in(order_id(17))
    Watch.objects.filter(order__order_id=order_id(17)).update(due_at=leases.timezone.now())
    turn()
    assert imported_late.status == "on_hold"
    assert is_held_at_once(amazon, 19)  # while held orders are being checked
    assert {status for _, status in station.calls} == {200}
    assert queries(staff) == for_one


def test_each_further_order_costs_a_round_the_same_rows(amazon, station, clock):
    def rows(numbers):
        requested(amazon, *numbers)
        sync()
        clock(minutes=2)
        return counted(sync, table=Watch._meta.db_table).rows

    two, four, six = rows([1, 2]), rows([3, 4]), rows([5, 6])
    assert six - four == four - two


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
