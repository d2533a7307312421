"""A read-back that gives way to a waiting cancel has proved nothing."""

import pytest
from django.utils import timezone

from sellerhub.jobs import runner
from sellerhub.upkeep import after_restore
from tests.support.commands import run
from tests.support.jobs import state_of, work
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


def test_a_cancel_that_is_paused_after_a_restore_holds_up_no_read(staff):
    after_restore.prepare(timezone.now())
    cancel_all(staff)
    work()
    assert (states(), states("shipment")) == (["pending"], ["confirmed"])
