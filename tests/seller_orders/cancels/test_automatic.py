"""When automatic cancelling acts, and what makes it leave an order to a person."""

import pytest

from seller_orders import hooks
from sellerhub.outbox.models import Submission
from tests.support.pages import text_of
from tests.support.seller_orders import (
    case,
    fill_in,
    hear,
    order_id,
    place,
    refresh_cases,
    requested,
    scan,
    send,
    states,
    url,
)
from tests.support.waiting import later

pytestmark = pytest.mark.usefixtures("queue")


def turn_on(staff):
    fill_in(staff, "/cancels/settings/", auto_cancel="on", auto_cancel_minutes=10)


@pytest.fixture(params=["scanned", "claimed", "vetoed", "turned off"])
def interfere(request, staff, monkeypatch):
    return {
        "scanned": lambda: scan(staff, order_id(1)),
        "claimed": lambda: staff.post(url(1, "steps/claim/")),
        "vetoed": lambda: monkeypatch.setattr(hooks, "AUTO_CANCEL_VETOES", [lambda _: "Picked."]),
        "turned off": lambda: fill_in(staff, "/cancels/settings/"),
    }[request.param]


def test_automatic_cancelling_is_off_by_default_and_old_requests_get_the_full_wait(amazon, staff):
    (order,) = requested(amazon, 1)
    with later(hours=5):
        refresh_cases()
        turn_on(staff)
        refresh_cases()
        assert "will be cancelled automatically at" in text_of(staff.get(url()))
        with later(minutes=9):
            refresh_cases()
        assert states() == []
        with later(minutes=11):
            refresh_cases()
            refresh_cases()
            send()
    assert (states(), order.status) == (["confirmed"], "Canceled")
    assert "automatically" in Submission.objects.get(created_by=None).summary


def test_a_scan_a_claim_a_veto_or_the_setting_prevents_the_cancel(interfere, amazon, staff):
    turn_on(staff)
    requested(amazon, 1)
    interfere()
    with later(minutes=11):
        refresh_cases()
    assert states() == []


def test_the_same_conditions_are_checked_again_just_before_sending(interfere, amazon, staff):
    turn_on(staff)
    requested(amazon, 1)
    with later(minutes=11):
        refresh_cases()
        interfere()
        send()
        refresh_cases()
    assert (states(), amazon.seller.ledger, case().is_open) == (["withdrawn"], [], True)


def test_partial_requests_and_partly_shipped_orders_are_left_to_a_person(amazon, staff):
    turn_on(staff)
    order = place(amazon, skus=("TENT", "LAMP"))
    amazon.seller.ask_to_cancel(order, items=order.items[:1])
    requested(amazon, 2, status="PartiallyShipped")
    hear()
    with later(minutes=11):
        refresh_cases()
    assert states() == []


def test_a_refused_cancel_is_left_to_a_person(amazon, staff):
    turn_on(staff)
    requested(amazon, 1)
    amazon.faults.on("cancel_fails")
    with later(minutes=11):
        refresh_cases()
        send()
        refresh_cases()
        send()
    assert states() == ["refused"]
