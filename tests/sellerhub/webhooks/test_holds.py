"""Holds beside other events, and the webhooks of version 0.1.0."""

import base64
import hmac
import json
import uuid

import pytest
import time_machine
from django.db import connection

from seller_orders.models import Order
from sellerhub import http
from sellerhub.accounts import vault
from sellerhub.upkeep import keys
from sellerhub.upkeep.backups import archive
from sellerhub.webhooks.models import Delivery, Webhook
from tests.sellerhub.upkeep.test_releases import KEY, RELEASES, rows_of
from tests.sellerhub.webhooks.test_deliveries import PAGE, open_alerts
from tests.support.commands import run
from tests.support.pages import text_of
from tests.support.seller_orders import hear, requested
from tests.support.waiting import later


def holds(erp):
    erp.received.clear()
    run("sync", "shipping-webhooks")
    return [one["type"] for one in erp.received]


def test_a_flood_of_events_changes_nothing_about_holds(amazon, queue, erp):
    erp.listen("holds", "alert.opened")
    open_alerts(*map(str, range(1000)))
    (order,) = requested(amazon, 1)
    assert holds(erp) == ["order.hold"]
    newest_event = Delivery.objects.filter(event="alert.opened").latest("pk")
    assert erp.received[0]["data"]["sequence"] < newest_event.sequence

    amazon.seller.ask_to_cancel(order, None)
    hear()
    assert Delivery.objects.waiting().filter(subject_key=order.id, event="alert.opened").exists()


def test_only_the_latest_message_about_an_order_is_sent_again(amazon, queue, erp, staff):
    erp.listen("holds")
    (order,) = requested(amazon, 1)
    for reason in (None, "Too late"):
        amazon.seller.ask_to_cancel(order, reason)
        hear()
        holds(erp)
    _, release, hold = Delivery.objects.order_by("pk")
    assert "A later message" in text_of(staff.post(f"{PAGE}deliveries/{release.pk}/", follow=True))
    staff.post(f"{PAGE}deliveries/{hold.pk}/")
    assert holds(erp) == ["order.hold"]


def test_a_waiting_hold_keeps_its_order_and_a_sent_one_goes_with_it(amazon, queue, erp, settings):
    settings.RETENTION = "orders=30,webhooks=900"
    erp.listen("holds")
    (order,) = requested(amazon, 1)
    amazon.seller.set_status(order, "Canceled")
    hear()
    with later(days=40):
        run("prune")
        assert Order.objects.exists()
        assert holds(erp) == ["order.closed"]
        run("prune")
    assert (Order.objects.count(), Delivery.objects.count()) == (0, 0)


@pytest.mark.django_db(transaction=True)
def test_a_released_webhook_gets_its_waiting_messages_as_they_were(erp, settings, monkeypatch):
    settings.ENCRYPTION_KEYS = [KEY]
    file, sent, exchange = RELEASES / "0.1.0.backup", {}, http.exchange

    def overheard(*arguments, data, headers, **options):
        sent[headers["webhook-id"]] = (data, headers)
        return exchange(*arguments, data=data, headers=headers, **options)

    monkeypatch.setattr(http, "exchange", overheard)
    with time_machine.travel(archive.verify(file).made_at):
        run("restore", file, "--overwrite")
        Webhook.objects.update(url=erp.url)
        open_alerts("A")
        run("sync", "shipping-webhooks", "event-webhooks")
    assert {one["type"].split(".")[0] for one in erp.received} == {"order"}
    assert Webhook in {secret.model for secret in keys.secrets()}

    released = rows_of(file)
    secret = vault.unseal(released["seller_orders.webhook", 1]["sealed_secret"])
    rows = [row for (table, _), row in released.items() if table.endswith("webhookdelivery")]
    waiting = [row for row in rows if row["state"] == "waiting"]
    assert waiting
    for row in waiting:
        name = f"msg_{uuid.UUID(row['message_id']).hex}"
        body, headers = sent[name]
        data = row["data"]
        if connection.vendor == "postgresql":  # which stores keys by length
            data = dict(sorted(data.items(), key=lambda item: (len(item[0]), item[0])))
        data = data | {"sequence": row["id"]}
        at = f"{row['created_at'][:19]}Z"
        assert body == json.dumps({"type": row["event"], "timestamp": at, "data": data}).encode()
        signed = f"{name}.{headers['webhook-timestamp']}.".encode() + body
        digest = hmac.digest(base64.b64decode(secret.removeprefix("whsec_")), signed, "sha256")
        assert headers["webhook-signature"] == f"v1,{base64.b64encode(digest).decode()}"
