"""Kibo's webhook: signatures, duplicates and odd bodies."""

import json
from datetime import UTC, datetime, timedelta

import pytest
import time_machine
from django.db import OperationalError, connection
from django.utils import timezone

from kibo.events.webhook import LARGEST_BODY
from kibo.models import Entity, Receipt
from kibo.payloads import signature
from kibo.tenants import checkup
from notifications.models import Notification
from sellerhub.jobs.models import JobState
from simulator.kibo.events import signed_headers
from tests.support.commands import export, run
from tests.support.kibo import SECRET, add_tenant, alerts, event, post, receive, summaries
from tests.support.pages import text_of
from tests.support.waiting import at_once, later

pytestmark = pytest.mark.usefixtures("receiver")

DATE = "Wed, 15 Jan 2025 12:00:00 GMT"
THEN = datetime(2025, 1, 15, 12, tzinfo=UTC)
VECTORS = [
    (
        b'{"eventId":"11111111-2222-4333-8444-555555555555","topic":"order.opened",'
        b'"entityId":"abc123","timestamp":"2025-01-15T12:00:00.1234567Z",'
        b'"correlationId":"c0ffee","isTest":false}',
        "wjhhsXz9e6VeBI+8JQkBeo9rjuvfIG1cBG+pPPjBAzs=",
        "Order abc123 was opened",
    ),
    (
        '{ "topic": "product.updated", "entityId": "café-€1" }\n'.encode(),
        "/IBWvte5wzQevUYKDLXeUgGnjLZRX2axyt1YQ64bTNI=",
        "Product café-€1 was updated",
    ),
]


def signed(body, *, secret=SECRET, age=0):
    return signed_headers(secret, body, timezone.now() - timedelta(seconds=age))


@pytest.mark.parametrize(("body", "expected", "summary"), VECTORS)
def test_the_signature_vectors_pass(body, expected, summary):
    assert signed_headers(SECRET, body, THEN)[signature.HEADER] == expected
    with time_machine.travel(THEN):
        assert post(body, {"Date": DATE, signature.HEADER: expected}) == 200
    assert summaries() == [summary]
    assert bytes(Notification.objects.get().body) == body


def test_an_event_is_stored_at_once_and_applied_later(django_capture_on_commit_callbacks):
    run("sync", "inbox")
    with django_capture_on_commit_callbacks(execute=True):
        assert post(event("order.opened", "abc", fields={"eventId": "E-1"})) == 200
    (row,) = export("notifications")
    said = [row[key] for key in ("account", "source", "type", "notification_id", "subject")]
    assert said == ["acme", "kibo", "order.opened", "E-1", "abc"]
    assert (row["state"], Entity.objects.count()) == ("pending", 0)
    assert JobState.objects.get(job="inbox").due_at <= timezone.now()
    run("sync", "inbox")
    assert (export("notifications")[0]["state"], Entity.objects.count()) == ("applied", 1)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda body: signed(body, secret="another"),
        lambda body: signed(body + b" "),
        lambda body: signed(body, age=200),
        lambda body: signed(body, age=-200),
        lambda body: signed(body, age=3600) | {"Date": signed(body)["Date"]},
        lambda body: signed(body) | {signature.HEADER: "ünreadable"},
        lambda body: {"Date": signed(body)["Date"]},
        lambda body: {signature.HEADER: signature.sign(SECRET, "", body)},
        lambda body: {"Date": "soon", signature.HEADER: signature.sign(SECRET, "soon", body)},
    ],
)
def test_a_bad_or_stale_signature_gets_403_and_stores_nothing(spoil):
    body = event("order.opened")
    assert post(body, spoil(body)) == 403
    assert (Notification.objects.count(), Receipt.objects.count()) == (0, 0)


@pytest.mark.parametrize(("age", "status"), [(180, 200), (-180, 200), (181, 403), (-181, 403)])
def test_a_date_may_be_three_minutes_off(age, status):
    body = event("order.opened")
    with time_machine.travel(THEN, tick=False):
        assert post(body, signed(body, age=age)) == status


def test_repeated_refusals_show_in_the_check_up_with_their_cause(staff):
    def troubles():
        return [(one.level, one.fix) for one in checkup.findings() if "signature" in one.text]

    body = event("order.opened")
    post(body, signed(body, age=600))
    assert troubles() == []
    post(body, signed(body, age=600))
    assert troubles() == [("problem", "Set this machine's clock right.")]
    assert "2 deliveries failed the signature check" in text_of(staff.get("/connections/"))
    post(body)
    assert [level for level, _ in troubles()] == ["warning"]
    with later(days=2):
        post(body, {})
        assert troubles() == []


def test_an_oversized_body_gets_413_and_the_largest_passes():
    body = event("order.opened").ljust(LARGEST_BODY)
    assert (post(body + b" "), Notification.objects.count()) == (413, 0)
    assert post(body) == 200


def test_other_requests_get_plain_answers(client):
    body = event("order.opened")
    assert [post(body, name=name) for name in ("nobody", "a%00b")] == [404, 404]
    assert client.get("/webhooks/kibo/acme/").status_code == 405
    without_slash = client.post("/webhooks/kibo/acme", body, "text/plain", headers=signed(body))
    assert (without_slash.status_code, Notification.objects.count()) == (200, 1)


def test_a_duplicate_gets_200_and_is_stored_once_in_any_spelling_of_its_id():
    ids = ["AB12-cd34", "AB12-cd34", "ab12cd34", " ab12-CD34 "]
    receive(*(event("order.opened", fields={"eventId": one}) for one in ids))
    assert [row["notification_id"] for row in export("notifications")] == ["AB12-cd34"]


def test_ids_are_text_and_events_without_one_are_told_apart_by_content():
    ids = [7, "007", "not a uuid", "x" * 500 + "a", "x" * 500 + "b", None]
    bodies = [event("order.updated", fields={"eventId": one}) for one in ids]
    receive(*bodies, *bodies, event("order.updated", minute=1, fields={"eventId": None}))
    stored = [row["notification_id"] for row in export("notifications")]
    assert (stored[:3], len(stored)) == (["7", "007", "not a uuid"], 7)


def test_one_tenants_event_never_hides_anothers():
    add_tenant(name="other")
    body = event("product.updated")
    assert [post(body, name=name) for name in ("acme", "other", "other")] == [200] * 3
    assert [row["account"] for row in export("notifications")] == ["acme", "other"]


@pytest.mark.django_db(transaction=True)
def test_copies_that_arrive_together_are_stored_once():
    bodies = [event("order.opened", fields={"eventId": one}) for one in ("a-b", "AB", "a-b")]
    assert at_once(*(lambda body=body: post(body) for body in bodies)) == [200] * 3
    assert Notification.objects.count() == 1


def test_a_test_event_is_marked_and_raises_no_alert(staff):
    receive(event("return.opened", "r1", fields={"isTest": True}))
    run("sync", "kibo-alerts")
    assert summaries() == ["Test event: Return r1 was opened"]
    assert (alerts(), Entity.objects.count()) == ([], 0)
    assert "marked this as a test" in text_of(staff.get(f"/inbox/{Notification.objects.get().pk}/"))


@pytest.mark.parametrize("body", [b"\xff\x00", b'{"topic": "order.op', b"[]", b'{"entityId": 1}'])
def test_a_signed_body_that_cannot_be_read_is_kept(body, staff):
    receive(body, body)
    row = Notification.objects.get()
    assert (row.state, bytes(row.body)) == ("unreadable", body)
    assert row.problem in text_of(staff.get(row.get_absolute_url()))


@pytest.mark.parametrize("odd", ["a\x00b\ud800", "<b>" * 9000, None, True, 1.5, [1, {}], {"a": []}])
def test_any_value_in_any_field_is_stored_and_shown(odd, staff):
    names = ("eventId", "entityId", "timestamp", "correlationId", "isTest", "extendedProperties")
    properties = dict.fromkeys(("orderId", "newStatus", "newState", "locationCode"), odd)
    receive(
        event("shipment.statuschanged", **properties),
        *(event("shipment.statuschanged", fields={name: odd}) for name in names),
        json.dumps({"topic": f"order.{odd}", "entityId": "1"}).encode(),
    )
    assert {row["state"] for row in export("notifications")} == {"applied"}
    rows = [*Notification.objects.all(), *Entity.objects.all()]
    for url in ("/inbox/", "/kibo/", *(row.get_absolute_url() for row in rows)):
        page = staff.get(url)
        assert (page.status_code, "<b>" in page.text) == (200, False)


@pytest.mark.django_db(transaction=True)
def test_kibo_is_told_to_send_again_when_the_event_cannot_be_stored():
    def full(execute, sql, *rest):
        if sql.startswith("INSERT") and "notifications_notification" in sql:
            raise OperationalError("database or disk is full")
        return execute(sql, *rest)

    body = event("order.opened")
    with connection.execute_wrapper(full):
        assert post(body) == 503
    assert (post(body), Notification.objects.count()) == (200, 1)


def test_a_lost_encryption_key_is_no_reason_to_refuse_an_event(receiver):
    receiver.row.update(sealed_secret="sealed with another key")
    assert post(event("order.opened")) == 503
    assert "cannot be decrypted" in next(checkup.findings()).text
