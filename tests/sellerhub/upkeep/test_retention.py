"""Deleting data that is past its retention period."""

import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from kibo.models import Entity
from notifications.models import Notification
from seller_orders.models import Feed, Order, Scan
from sellerhub.alerts.models import Alert
from sellerhub.errors import Problem
from sellerhub.outbox.models import Submission
from sellerhub.staff.models import AuditEntry
from sellerhub.upkeep import pruning, retention_rules
from tests.support import accounts, kibo, purchase_orders
from tests.support import seller_orders as orders
from tests.support.commands import run
from tests.support.messages import body, cancel_request, deliver, order_change
from tests.support.waiting import later
from vendor_orders.models import Count, Product, PurchaseOrder

pytestmark = pytest.mark.django_db


def prune(*, days):
    with later(days=days):
        run("sync", "retention")


def with_bodies():
    return sorted(Notification.objects.exclude(body=None).values_list("notification_id", flat=True))


def test_the_defaults_are_inside_amazons_policy():
    days = {period.name: period.days for period in retention_rules.periods()}
    assert (max(days.values()) < 18 * 30.4, days["bodies"] <= 30) == (True, True)
    assert days["audit"] > 365
    assert list(pruning.checkup()) == []


def test_a_key_outlives_its_body_so_a_late_copy_is_still_a_repeat(client, user):
    accounts.offline()
    deliver(message := order_change(status="Shipped", id_="old"))
    prune(days=29)
    assert with_bodies() == ["old"]
    prune(days=31)
    deliver(message)
    assert (with_bodies(), Notification.objects.count()) == ([], 1)
    client.force_login(user)
    for row in (Notification.objects.get(), Order.objects.get()):
        assert client.get(row.get_absolute_url()).status_code == 200
    prune(days=541)
    assert (Notification.objects.count(), Order.objects.count()) == (0, 0)


def test_a_type_can_have_a_period_of_its_own(settings):
    settings.RETENTION = "Bodies = 60; bodies.any_offer_changed=2d, bodies.MISSPELT=600"
    accounts.offline()
    offer = {"AnyOfferChangedNotification": {"SellerId": accounts.SELLER_ID}}
    deliver(body("ANY_OFFER_CHANGED", offer, id_="offer"), order_change(id_="order"))
    with later(days=3):
        assert re.search(r"bodies.ANY_OFFER_CHANGED +2 +1\n", run("prune", "--dry-run"))
    assert with_bodies() == ["offer", "order"]
    prune(days=59)
    assert with_bodies() == ["order"]
    too_long, unheard_of = (finding.text for finding in pruning.checkup())
    assert ("18 months" in too_long, "MISSPELT" in unheard_of) == (True, True)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("90", "like orders=365"),
        ("orders=-1", "like orders=365"),
        ("orders=1.5", "like orders=365"),
        ("order=90", "use one of alerts"),
        ("audit=364", "from 366"),
        ("notifications.ORDER_CHANGE=14", "from 15"),
        ("bodies=0", "from 1 to"),
        ("orders=999999", "to 36500"),
        ("orders.X=90", "has no types"),
        ("orders=90,orders=91", "twice"),
    ],
)
def test_a_bad_period_is_named(settings, text, words):
    settings.RETENTION = text
    with pytest.raises(Problem, match=words):
        retention_rules.periods()


def test_nothing_that_is_open_is_deleted_however_old(amazon, queue, staff):
    orders.requested(amazon, 1)
    orders.scan(staff, orders.order_id(1))
    orders.place(amazon, 2)
    orders.hear()
    orders.catch_up()
    orders.hold(staff, 2)
    deliver("not JSON", order_change("9", seller="STRANGER"))
    tables = (Order, Scan, Notification)
    before = [model.objects.count() for model in tables], with_bodies()
    open_alerts = Alert.objects.open().count()
    prune(days=3000)
    assert ([model.objects.count() for model in tables], with_bodies()) == before
    assert Alert.objects.open().count() == open_alerts > 0
    assert AuditEntry.objects.filter(subject_key=orders.order_id(2)).exists()


def test_a_closed_order_is_deleted_with_its_submissions_but_not_while_one_is_in_doubt(
    amazon, queue, staff
):
    orders.requested(amazon, 1)
    orders.scan(staff, orders.order_id(1))
    orders.cancel_all(staff)
    orders.place(amazon, 2)
    orders.hear()
    orders.catch_up()
    orders.ship(staff, 2)
    orders.send()
    with later(minutes=20):
        run("sync")
    assert list(Submission.objects.values_list("state", flat=True)) == ["confirmed"] * 2
    prune(days=539)
    assert Order.objects.count() == 2

    Submission.objects.update(state="unknown")
    prune(days=542)
    assert Order.objects.count() == 2
    Submission.objects.update(state="confirmed")
    prune(days=542)
    for model in (Order, Submission, Feed, Scan, Notification, Alert, AuditEntry):
        assert not model.objects.exists(), model


def test_a_po_is_deleted_with_its_acknowledgements_once_it_is_closed_and_confirmed(amazon, vendor):
    for number in ("CLOSED", "OPEN", "IN-DOUBT"):
        purchase_orders.place(amazon, number)
        purchase_orders.sweep()
        purchase_orders.accept(number)
    purchase_orders.send()
    PurchaseOrder.objects.exclude(number="OPEN").update(state="Closed")
    Submission.objects.filter(subject_key="IN-DOUBT").update(state="unknown")
    prune(days=539)
    assert PurchaseOrder.objects.count() == 3
    prune(days=541)
    assert sorted(PurchaseOrder.objects.values_list("number", flat=True)) == ["IN-DOUBT", "OPEN"]
    assert sorted(Submission.objects.values_list("subject_key", flat=True)) == ["IN-DOUBT", "OPEN"]


def test_old_stock_levels_are_deleted_but_not_the_latest_nor_the_stock(tmp_path):
    accounts.offline(kind="vendor")
    for units in (5, 7):
        (file := tmp_path / f"{units}.csv").write_text(f"sku,available\nA,{units}\n")
        run("import_stock", file)
    prune(days=541)
    assert (Count.objects.get().name, Product.objects.get().counted) == ("7.csv", 7)


def test_kibos_ended_records_are_deleted_and_an_open_return_stays():
    kibo.add_tenant()
    kibo.receive(
        kibo.event("shipment.statuschanged", "1", newStatus="FULFILLED"),
        kibo.event("shipment.statuschanged", "2", newStatus="READY"),
        kibo.event("return.opened", "3"),
    )
    prune(days=3000)
    assert sorted(Entity.objects.values_list("key", flat=True)) == ["2", "3"]
    assert len(with_bodies()) == 1


def test_rows_are_deleted_in_small_batches():
    accounts.offline()
    deliver(*(cancel_request(str(number), status="Canceled") for number in range(450)))
    (period, _) = (one for one in retention_rules.periods() if one.name == "orders")
    left = []
    with later(days=541), CaptureQueriesContext(connection) as queries:
        pruning.prune(period, between_batches=lambda: left.append(Order.objects.count()))
    assert left == [250, 50, 0]
    assert len(queries) < 100
