"""A read-back that gives way to a waiting cancel has proved nothing."""

import pytest

from sellerhub.jobs import runner
from tests.support.commands import run
from tests.support.jobs import state_of
from tests.support.seller_orders import cancel_all, hear, place, requested, ship, states
from tests.support.waiting import later


@pytest.fixture(autouse=True)
def _shipment_sent(amazon, queue, staff):
    place(amazon, 1)
    hear()
    ship(staff, 1)
    run("sync", "outbox")
    requested(amazon, 2)


def test_amazons_record_is_not_said_to_differ_before_it_has_been_read(staff):
    cancel_all(staff)
    with later(minutes=31):
        assert runner.run(state_of("read-back"), seconds=20) == runner.Outcome()
    assert states("shipment") == ["sent"]
