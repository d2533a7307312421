"""The tests' short cuts leave what the long way would."""

import pytest
from django.db import connection
from django.utils import timezone

from sellerhub.outbox.models import Submission
from tests.support.purchase_orders import (
    NUMBER,
    accept,
    accept_all,
    place,
    send,
    states,
    stored,
    sweep,
)
from tests.support.replaying import replayed

runs = []


@pytest.fixture
@replayed
def placed(amazon, vendor):
    order = place(amazon)
    sweep()
    return order


@pytest.fixture
@replayed
def acknowledged(placed):
    accept()
    send()
    runs.append(timezone.now())


@pytest.mark.parametrize("turn", range(3))
def test_a_replayed_fixture_is_as_if_it_had_just_run(turn, placed, acknowledged, amazon, staff):
    assert placed is amazon.vendor.orders[NUMBER]
    assert (placed.lines[0].amount, placed.lines[0].history[-1].accepted) == (10, 10)
    assert (stored().revision, states()) == (1, ["confirmed"])
    assert timezone.now() >= runs[-1]
    assert len(runs) == 1 or connection.vendor != "sqlite"

    placed.change(1, amount=7)  # which the next turn must not find
    sweep()
    assert stored().lines.get(key="1").amount == 7
    assert NUMBER in staff.get("/purchase-orders/").text


def test_accept_queues_what_the_forms_accept_all_does(amazon, vendor, staff):
    for number in ("BY-FORM", "DIRECT"):
        place(amazon, number)
    sweep()
    accept_all(staff, "BY-FORM")
    accept("DIRECT")
    by_form, direct = Submission.objects.order_by("pk")
    assert direct.payload["items"] == by_form.payload["items"]
    assert (direct.summary, direct.created_by) == (by_form.summary, by_form.created_by)
