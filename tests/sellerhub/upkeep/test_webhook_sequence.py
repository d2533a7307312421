"""Software that follows the manual ends up with the right holds, whatever was restored."""

import pytest

from sellerhub.webhooks import subscriptions
from sellerhub.webhooks.models import Delivery
from tests.support.commands import run
from tests.support.receiver import chat_service
from tests.support.seller_orders import close, hear, hold, place, requested
from tests.support.waiting import later

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.usefixtures("queue")]


@pytest.fixture
def shipper(user):
    with chat_service() as service:
        subscriptions.add("Shipper", service.url, events=["holds"], user=user)
        yield service


def taken(shipper):
    """The messages that are above the last sequence taken."""
    run("sync", "shipping-webhooks")
    kept, last = [], 0
    for message in shipper.received:
        if message["data"]["sequence"] > last:
            kept.append(message["type"])
            last = message["data"]["sequence"]
    return kept


def test_the_sequence_never_goes_back_after_a_restore(amazon, shipper, tmp_path):
    order = place(amazon)
    hear()
    run("backup", tmp_path / "backup")
    for minutes in (1, 2):
        with later(minutes=minutes):
            for reason in ("Too late", None):
                amazon.seller.ask_to_cancel(order, reason)
                hear()
                taken(shipper)
            run("restore", tmp_path / "backup", "--overwrite")
    assert taken(shipper) == ["order.hold", "order.release"] * 2


def test_a_hold_that_a_restore_brings_back_is_sent_again(amazon, shipper, staff, tmp_path):
    place(amazon)
    hear()
    hold(staff)
    taken(shipper)
    run("backup", tmp_path / "backup")
    close(staff, "released")
    taken(shipper)
    with later(minutes=1):
        run("restore", tmp_path / "backup", "--overwrite")
    assert taken(shipper) == ["order.hold", "order.release", "order.hold"]


def test_a_message_that_the_first_release_queued_keeps_its_number(amazon, shipper):
    requested(amazon, 1)
    delivery = Delivery.objects.get()
    del delivery.data["sequence"]
    delivery.save()
    taken(shipper)
    assert shipper.received[0]["data"]["sequence"] == delivery.pk


def test_an_orders_sequence_rises_though_a_later_row_has_a_lower_number(amazon, shipper):
    first, _ = requested(amazon, 1, 2)
    ahead = Delivery.objects.get(subject_key=first.id)
    ahead.data["sequence"] += 10_000
    ahead.save()
    requested(amazon, 3)
    amazon.seller.ask_to_cancel(first, None)
    hear()
    assert Delivery.objects.latest("pk").data["sequence"] > ahead.data["sequence"]
