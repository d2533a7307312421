"""Every kind of write is checked against the stored data, in the transaction that claims it."""

import pytest
from django.db import connection, transaction

from seller_orders.cases import actions
from sellerhub.accounts.models import Account
from sellerhub.outbox.models import Submission
from tests.support import purchase_orders, workbench
from tests.support.commands import run
from tests.support.interruptions import during
from tests.support.seller_orders import (
    alerts,
    cancel_all,
    hear,
    place,
    requested,
    send,
    ship,
    states,
    stored,
    writes,
)

pytestmark = pytest.mark.django_db(transaction=True)

NEWS = {
    "no longer shows a request": lambda seller, order: seller.ask_to_cancel(order, None),
    "has shipped": lambda seller, order: seller.set_status(order, "Shipped"),
}


@pytest.mark.parametrize("words", NEWS)
@pytest.mark.parametrize("moment", ["another order's re-read", "the upload"])
def test_a_change_that_arrives_after_an_orders_reread_keeps_it_out_of_the_feed(
    moment, words, amazon, queue, staff, monkeypatch
):
    first, second, third = requested(amazon, 1, 2, 3)
    cancel_all(staff)

    def tell():
        NEWS[words](amazon.seller, first)
        hear()

    path = "/feed-documents/" if moment == "the upload" else third.id
    during(amazon, monkeypatch, path, tell)
    send()
    (feed,) = writes(amazon, "createFeed")
    assert [one.id in feed["document"] for one in (first, second, third)] == [False, True, True]
    assert states() == ["withdrawn", "confirmed", "confirmed"]
    assert words in alerts("submission")[0]
    assert not Submission.objects.earliest("pk").attempts.exists()


def test_an_account_that_is_paused_during_the_reread_sends_nothing(
    amazon, queue, staff, monkeypatch
):
    (order,) = requested(amazon, 1)
    cancel_all(staff)
    during(amazon, monkeypatch, order.id, lambda: Account.objects.update(active=False))
    run("sync", "outbox")
    assert (states(), amazon.seller.ledger) == (["pending"], [])


@pytest.mark.parametrize("news", ["hold", "cancelled"])
def test_a_shipment_is_not_sent_for_an_order_that_was_stopped_during_its_reread(
    news, amazon, queue, staff, user, monkeypatch
):
    order = place(amazon)
    hear()
    ship(staff)

    def stop():
        if news == "hold":
            actions.hold(stored().pk, "By phone", user=user)
        else:
            amazon.seller.set_status(order, "Canceled")
            hear()

    during(amazon, monkeypatch, order.id, stop)
    run("sync", "outbox")
    assert (states("shipment"), amazon.calls("confirmShipment")) == (["withdrawn"], [])


def test_a_po_that_changes_while_its_batch_is_gathered_is_left_out(amazon, vendor, monkeypatch):
    first = purchase_orders.place(amazon, "PO1")
    purchase_orders.place(amazon, "PO2")
    purchase_orders.sweep()
    for number in ("PO1", "PO2"):
        purchase_orders.accept(number)

    def change():
        first.change(1, amount=4)
        purchase_orders.sweep()

    during(amazon, monkeypatch, "purchaseOrders/PO2", change)
    purchase_orders.send()
    assert [one["purchaseOrderNumber"] for one in amazon.vendor.ledger] == ["PO2"]
    assert "The PO changed first" in alerts("submission")[0]


@pytest.mark.parametrize(("units", "sent"), [(25, 2), (12, 1), (0, 0)])
def test_an_acknowledgement_is_not_sent_once_its_stock_has_gone(units, sent, amazon, vendor, staff):
    for number in ("PO1", "PO2"):
        purchase_orders.place(amazon, number, [purchase_orders.line(1, 10)])
    purchase_orders.sweep()
    workbench.stock(A=30)
    workbench.send_all(staff)
    workbench.stock(A=units)
    purchase_orders.send()
    assert len(amazon.vendor.ledger) == sent
    assert ["stock level of A changed" in one for one in alerts("submission")] == [True] * (
        2 - sent
    )


def test_news_that_comes_while_a_feed_waits_for_the_rate_limit_keeps_its_order_out(
    amazon, queue, staff
):
    (order,) = requested(amazon, 1)
    cancel_all(staff)
    told = []

    def withdraw_at_the_limit(execute, sql, params, *rest):
        if "ratebucket" in sql and str(params).count(":createFeed'") and not told:
            told.append(True)
            amazon.seller.ask_to_cancel(order, None)
            transaction.on_commit(hear)
        return execute(sql, params, *rest)

    with connection.execute_wrapper(withdraw_at_the_limit):
        send()
    assert (told, states(), writes(amazon, "createFeed")) == ([True], ["withdrawn"], [])
