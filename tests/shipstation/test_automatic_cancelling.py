"""Automatic cancelling waits for a fresh read that shows no label."""

import pytest

from tests.support.pages import text_of
from tests.support.seller_orders import (
    fill_in,
    order_id,
    refresh_cases,
    requested,
    send,
    states,
    url,
    writes,
)
from tests.support.shipstation import sync


@pytest.fixture
def order(amazon, station, staff, clock):
    """A held order whose automatic cancel has fallen due since it was read."""
    fill_in(staff, "/cancels/settings/", auto_cancel="on", auto_cancel_minutes=1)
    imported = station.take_in(order_id(1))
    requested(amazon, 1)
    sync()
    clock(seconds=61)
    return imported


def test_it_waits_for_a_read_that_includes_the_labels(amazon, order, staff):
    amazon.faults.on("server_error", operation="shipstation/shipments")
    sync()
    refresh_cases()
    assert states() == []
    assert "needs a fresh read from ShipStation" in text_of(staff.get(url()))
    sync()
    refresh_cases()
    send()
    assert len(writes(amazon, "createFeed")) == 1


def test_a_label_leaves_it_to_a_person_who_is_warned(order, staff):
    order.buy_label("9400")
    sync()
    refresh_cases()
    assert states() == []
    review = staff.post("/cancels/review/", {"all": ""}, follow=True)
    assert "Label bought in ShipStation, so a parcel may exist" in text_of(review)


@pytest.mark.parametrize("has_label", [True, False])
def test_a_queued_cancel_is_stopped_by_a_label_or_an_old_read(amazon, order, clock, has_label):
    sync()
    refresh_cases()
    assert states() == ["pending"]
    if has_label:
        order.buy_label("9400")
        sync()
    else:
        clock(minutes=4)
    send()
    assert writes(amazon, "createFeed") == []
