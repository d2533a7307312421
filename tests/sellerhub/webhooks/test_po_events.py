"""What an ERP hears of POs, from Amazon's API and from PO exports."""

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from sellerhub import bulk, scope
from sellerhub.accounts.models import Account
from sellerhub.lenient_json import Node
from sellerhub.webhooks import subscriptions
from sellerhub.webhooks.models import Delivery, Webhook
from tests.support import po_exports
from tests.support.commands import run
from tests.support.purchase_orders import NUMBER, accept_all, line, place, send, states, sweep
from vendor_orders.sync import store

pytestmark = pytest.mark.usefixtures("vendor")
PO_EVENTS = ("po.created", "po.changed", "po.acknowledged")


def heard(erp):
    return [(one["type"], one["po_number"]) for one in erp.news()]


def store_all(account, orders):
    store.store_page(account, [Node(one.as_json()) for one in orders], read_at=timezone.now())


def test_each_step_of_a_po_is_heard_once(amazon, erp, staff):
    erp.listen(*PO_EVENTS)
    order = place(amazon)
    sweep()
    (created,) = erp.news()
    assert (created["type"], created["account"], created["state"]) == (
        "po.created",
        "factory",
        "New",
    )
    assert created["ordered_at"] == f"{order.ordered_at:%Y-%m-%dT%H:%M:%SZ}"
    sweep()
    assert heard(erp) == []

    order.change(1, amount=9)
    sweep()
    (changed,) = erp.news()
    assert (changed["type"], changed["revision"]) == ("po.changed", 2)
    assert [(one["line"], one["what"]) for one in changed["changes"]] == [("1", "quantity")]

    accept_all(staff)
    run("sync", "outbox")
    assert (states(), heard(erp)) == (["sent"], [])
    send()
    sweep()
    send()
    assert [(one["type"], one["via"]) for one in erp.news()] == [("po.acknowledged", "sellerhub")]

    order.change(1, amount=0)
    order.change(2, amount=0)
    sweep()
    assert [(one["type"], one["state"]) for one in erp.news()] == [("po.changed", "Closed")]


def test_an_acknowledgement_in_vendor_central_is_heard(amazon, erp):
    order = place(amazon)
    sweep()
    erp.listen("po.changed", "po.acknowledged")
    order.answer_elsewhere(timezone.now())
    sweep()
    sweep()
    assert [(one["type"], one["via"]) for one in erp.news()] == [
        ("po.acknowledged", "vendor_central")
    ]


def test_history_brings_only_the_pos_that_are_still_open(amazon, erp):
    erp.listen(*PO_EVENTS)
    for number in ("OPEN", "DONE"):
        order = place(amazon, number, [line(1)], hours_ago=24 * 40)
        order.answer_elsewhere(order.ordered_at)
    order.lines[0].received = 10
    run("sync", "po-history")
    assert heard(erp) == [("po.created", "OPEN")]

    erp.listen("po.created")
    assert heard(erp) == [("po.created", "OPEN")]


def test_an_export_emits_by_po_and_only_what_is_new(amazon, erp):
    erp.listen(*PO_EVENTS)
    old = po_exports.confirmed("OLD", status="Closed")
    rows = [po_exports.row(NUMBER, 1), po_exports.row(NUMBER, 2), old]
    po_exports.load(*rows, account="factory")
    po_exports.load(*rows, account="factory")
    assert [(one["po_number"], one["source"]) for one in erp.news()] == [(NUMBER, "export")]

    rows = [po_exports.confirmed(NUMBER, 1), po_exports.confirmed(NUMBER, 2), old]
    po_exports.load(*rows, account="factory")
    assert heard(erp) == [("po.acknowledged", NUMBER)]

    place(amazon, lines=[line(1), line(2)]).answer_elsewhere(timezone.now())
    sweep()
    assert [(one["type"], one["source"]) for one in erp.news()] == [("po.changed", "amazon")]


def test_an_event_is_rolled_back_with_its_cause(amazon, erp, vendor):
    erp.listen("po.created")
    with transaction.atomic():
        store_all(vendor, [place(amazon)])
        assert Delivery.objects.count() == 1
        transaction.set_rollback(True)
    assert heard(erp) == []


def test_a_page_of_any_size_takes_the_same_queries(amazon, erp, vendor):
    erp.listen(*PO_EVENTS)
    counts = []
    for size in (1, 15):
        orders = [place(amazon, f"P{size}X{number}", [line(1)]) for number in range(size)]
        with CaptureQueriesContext(connection) as queries:
            store_all(vendor, orders)
            for order in orders:
                order.change(1, amount=3)
            store_all(vendor, orders)
        counts.append(len(queries))
    assert (counts[0], Delivery.objects.count()) == (counts[1], 32)


def test_a_webhook_hears_of_its_own_accounts_whoever_acts(amazon, erp, vendor):
    other = Account.objects.create(name="other", kind="vendor", region="na")
    erp.listen("po.created", accounts=[other])
    store_all(vendor, [place(amazon, "THEIRS")])
    with scope.limited_to([other.pk]):
        store_all(other, [place(amazon, "OURS")])
    assert heard(erp) == [("po.created", "OURS")]


def test_a_webhook_whose_last_account_is_removed_gets_nothing(amazon, erp, staff):
    mistake = Account.objects.create(name="mistake", kind="vendor", region="na")
    erp.listen("po.created", accounts=[mistake])
    mistake.delete()
    place(amazon)
    sweep()
    assert heard(erp) == []
    assert "No account<" in staff.get("/connections/webhooks/").text


def test_a_backlog_is_removed_in_parts_once_its_webhook_takes_no_events(
    amazon, erp, user, monkeypatch
):
    def killed_after_the_first(rows):
        yield next(bulk.parts(rows))
        raise KeyboardInterrupt

    erp.listen(*PO_EVENTS)
    place(amazon, "FIRST")
    place(amazon, "SECOND")
    sweep()
    monkeypatch.setattr(bulk, "ROWS_AT_ONCE", 1)
    monkeypatch.setattr(subscriptions, "parts", killed_after_the_first)
    with pytest.raises(KeyboardInterrupt):
        subscriptions.remove(Webhook.objects.get(), user=user)
    assert (Webhook.objects.get().topics, Delivery.objects.waiting().count()) == ([], 1)
