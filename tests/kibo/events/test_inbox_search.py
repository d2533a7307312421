"""The Inbox finds Kibo's events by the numbers that their sentences show."""

import pytest

from kibo.models import Entity
from notifications.models import Notification
from tests.support.kibo import catch_up, event, receive

ORDER = ["order.opened", "return.opened", "shipment.statuschanged"]


def found(staff, text, **filters):
    page = staff.get("/inbox/", {"q": text, **filters})
    return sorted(row.record.type for row in page.context["table"].rows)


@pytest.fixture
def order(kibo, shop):
    order = shop.place()
    shop.route(order)
    shop.open_return(order)
    shop.route(shop.place())
    catch_up(kibo)
    return order


@pytest.mark.usefixtures("order")
@pytest.mark.parametrize("text", ["1043", " 1043 ", "#1043", "order 1043", "Order #1043"])
def test_an_orders_number_finds_its_events_and_those_of_its_shipments_and_returns(text, staff):
    assert found(staff, text) == ORDER


@pytest.mark.usefixtures("order")
@pytest.mark.parametrize(
    ("text", "topic"),
    [("return 7", "return.opened"), ("7", "return.opened"), ("shipment 12", ORDER[2])],
)
def test_a_returns_or_shipments_number_finds_its_events(text, topic, staff):
    assert found(staff, text) == [topic]


@pytest.mark.usefixtures("order")
def test_a_number_finds_events_whose_bodies_are_gone_and_obeys_the_other_filters(staff):
    Notification.objects.update(body=None)
    assert found(staff, "1043", type="return.opened") == ["return.opened"]


@pytest.mark.usefixtures("order")
def test_a_number_also_finds_other_messages_that_have_it_as_their_subject(staff):
    receive(event("wishlist.shared", "1043"))
    assert found(staff, "1043") == [*ORDER, "wishlist.shared"]


def test_an_orders_id_finds_its_shipments_while_no_number_is_known(receiver, staff):
    receive(event("shipment.statuschanged", orderId="0a1b2c3d", newStatus="READY"))
    assert found(staff, "0A1B2C3D") == ["shipment.statuschanged"]


def test_a_number_that_only_the_shipments_record_gave_is_found(kibo, shop, staff):
    order = shop.place()
    shop.route(order)
    shop.orders.clear()
    catch_up(kibo)
    assert found(staff, "1043") == ["shipment.statuschanged"]


@pytest.mark.usefixtures("order")
@pytest.mark.parametrize("text", ["1043", "order 1043"])
def test_looking_for_a_number_does_not_read_every_order(text):
    """On SQLite, a plan that uses the index by kind and status reads them all."""
    plan = Entity.objects.with_parts(text).explain()
    assert "USING INDEX entity_by_status" not in plan
