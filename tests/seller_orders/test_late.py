"""Orders near or past their ship-by time, the two rates, and Scan for a part-cancelled order."""

import importlib
from datetime import timedelta

import pytest
import time_machine
from django.apps import apps
from django.db import connection
from django.utils import timezone

from seller_orders.late import rates, timing, waiting
from seller_orders.models import Order
from sellerhub.alerts.models import Alert
from sellerhub.ui.periods import Period
from tests.support import accounts
from tests.support.commands import run
from tests.support.pages import queries, text_of
from tests.support.seller_orders import alerts, catch_up, close, hear, hold, order_id, place, scan

pytestmark = pytest.mark.usefixtures("queue")


def hours_ago(hours):
    return timezone.now() - timedelta(hours=hours)


def due_in(amazon, number, hours, **options):
    return place(amazon, number, purchased_at=hours_ago(24 - hours), **options)


def listed(staff, address):
    rows = staff.get(address).context["table"].page.object_list
    return [int(row.record.order_id[-7:]) for row in rows]


def refresh():
    hear()
    run("sync", "late-shipments")
    return alerts(waiting.KIND)


def last_week():
    return Period(hours_ago(7 * 24), timezone.localtime())


def test_only_orders_that_the_seller_should_ship_are_due_or_late(amazon, staff):
    due_in(amazon, 1, 2)
    due_in(amazon, 2, -3)
    due_in(amazon, 3, 10)
    due_in(amazon, 4, -3, by_amazon=True)
    due_in(amazon, 5, -3, status="Pending")
    due_in(amazon, 6, -3, status="Shipped")
    amazon.seller.ask_to_cancel(due_in(amazon, 7, -3))
    due_in(amazon, 8, -3)
    place(amazon, 9, handling=timedelta(days=3))
    hear()
    hold(staff, 8)
    assert listed(staff, "/orders/?ship=late") == [2]
    assert listed(staff, "/orders/?ship=due") == [2, 1, 3]
    assert refresh() == [
        "1 order is late, and 1 order must ship within 4 hours. Ship and confirm them."
    ]
    assert listed(staff, Alert.objects.get(kind=waiting.KIND).link) == [2, 1]
    assert staff.get("/orders/").text.count(">Late</span>") == 1
    today = text_of(staff.get("/"))
    assert [order_id(number) in today for number in (1, 2, 3, 4)] == [True, True, False, False]
    assert (waiting.tally().count, waiting.tally().urgent) == (3, "1 late")
    assert [line.text for line in waiting.summary_lines(last_week())] == [
        "Late orders: 1",
        "Orders to ship in the next 24 hours: 2",
    ]


def test_each_account_has_one_alert_which_opens_with_time_and_clears_by_itself(amazon):
    order = due_in(amazon, 1, 5)
    assert refresh() == []
    with time_machine.travel(timezone.now() + timedelta(hours=2)):
        assert refresh() == ["1 order must ship within 4 hours. Ship and confirm it."]
        other = accounts.offline("other", partner_id="OTHER")
        for number in range(3):
            Order.objects.create(
                account=other, order_id=number, status="unshipped", ship_by=hours_ago(1)
            )
        assert len(refresh()) == 2
        amazon.seller.set_status(order, "Shipped")
        assert refresh() == ["3 orders are late. Ship and confirm them."]
    assert Alert.objects.filter(kind=waiting.KIND).count() == 2


def make_history(amazon):
    def ended(number, status, *, placed, took, **options):
        order = place(amazon, number, purchased_at=hours_ago(placed), **options)
        amazon.seller.set_status(order, status, at=hours_ago(placed - took))
        return order

    delivered = ended(1, "Shipped", placed=100, took=5)
    amazon.seller.set_status(delivered, "Shipped", at=hours_ago(1))
    ended(2, "Shipped", placed=100, took=30)
    ended(3, "Shipped", placed=400, took=30)
    ended(4, "Shipped", placed=400, took=3)
    ended(5, "Shipped", placed=400, took=3)
    ended(6, "Shipped", placed=100, took=30, by_amazon=True)
    ended(7, "Shipped", placed=900, took=30)
    ended(8, "Canceled", placed=50, took=2)
    pending = place(amazon, 9, status="Pending")
    amazon.seller.set_status(pending, "Canceled")
    asked = place(amazon, 10, purchased_at=hours_ago(5))
    amazon.seller.ask_to_cancel(asked, at=hours_ago(4))
    amazon.seller.set_status(asked, "Canceled", at=hours_ago(3))
    place(amazon, 11, status="Shipped", handling=-timedelta(days=2))  # never seen unshipped
    hear()


def test_the_rates_follow_amazons_definitions_and_link_to_their_rows(amazon, staff):
    make_history(amazon)
    found = {
        one.label: (one.text, sorted(listed(staff, one.link)))
        for one in rates.headlines(last_week())
    }
    assert found == {
        "Orders shipped, 30 days": ("5", [1, 2, 3, 4, 5]),
        "Late shipment rate, 30 days": ("40%", [2, 3]),
        "Late shipment rate, 10 days": ("50%", [2]),
        "Cancellation rate, 7 days": ("25%", [8]),
    }
    notes = [one.note for one in rates.headlines(last_week())]
    assert "Our estimate: 1 of 4. Misses Amazon's target of under 2.5%." in notes
    assert queries(lambda: rates.headlines(last_week())) == 3


def test_the_upgrade_dates_stored_orders_as_the_fold_does(amazon):
    make_history(amazon)
    folded = dict(Order.objects.values_list("pk", "ended_at"))
    Order.objects.update(ended_at=None)
    importlib.import_module("seller_orders.migrations.0008_fill_ended_at").fill(apps, None)
    assert dict(Order.objects.values_list("pk", "ended_at")) == folded


def test_sqlite_finds_due_orders_without_reading_those_that_have_shipped(seller):
    due = timing.orders("due").order_by("ship_by", "pk")
    for rows in (due, due.filter(account=seller)):
        assert connection.vendor != "sqlite" or "(status=?" in rows.explain()


def test_scan_says_what_to_take_out_and_to_ship_but_only_on_fresh_data(amazon, staff):
    def screen():
        return text_of(staff.post("/scan/", {"code": order.id}))

    order = place(amazon, skus=("TENT", "MUG", "PEG"), quantity=2)
    amazon.seller.ask_to_cancel(order, items=order.items[:1])
    hear()
    assert "Take out" not in screen()
    close(staff, "ship_rest")
    assert "NOT SURE Ship only the rest" in screen()
    catch_up()
    run("sync", "order-details")
    instruction = "Take out TENT. Then ship 2 of MUG and 2 of PEG."
    assert f"SHIP PART {instruction}" in screen()
    assert instruction in text_of(staff.post("/scan/list/", {"numbers": order.id}))
    assert scan(staff, order.id) == ("not_sure", "ship_rest")
