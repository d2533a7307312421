"""The checks on queues, subscriptions and client secrets."""

import io
import json
from datetime import timedelta

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from notifications.checks import silence
from notifications.models import Notification, Queue
from sellerhub.alerts.models import Alert
from sellerhub.dashboard import checkup
from sellerhub.errors import Problem
from tests.support import accounts
from tests.support.commands import export, run
from tests.support.messages import body, cancel_request, deliver, order_change
from tests.support.pages import text_of
from tests.support.replaying import replayed
from tests.support.routing import at_amazon, cancel_arrives, current, subscribe
from tests.support.waiting import later


@pytest.fixture(autouse=True)
@replayed
def _set_up(seller):
    subscribe("ORDER_CHANGE", "LISTINGS_ITEM_STATUS_CHANGE")
    Queue.objects.update(last_success_at=timezone.now(), by_sync=True)
    run("sync", "heartbeat", "subscriptions")


def found(level):
    findings = checkup.run()
    assert all(one.fix for one in findings if one.level != "ok")
    return "\n".join(f"{one.text} {one.fix}" for one in findings if one.level == level)


def alert(kind):
    return " ".join(Alert.objects.open().filter(kind=kind).values_list("text", flat=True))


def test_a_working_set_up_passes(staff):
    said = run("doctor")
    for words in (
        "accepts the credentials",
        "Amazon may send",
        "EventBridge forwards",
        "points here",
    ):
        assert words in said
    assert "Amazon can take an hour to start" in said
    assert "0 problems" in text_of(staff.post("/connections/check-up/"))


def test_doctor_names_commands_and_pages_name_none(amazon, staff):
    amazon.access.partners.clear()
    with later(hours=2):
        with pytest.raises(Problem):
            run("sync", "order-catch-up", "job-alerts")
        out = io.StringIO()
        with pytest.raises(Problem):
            call_command("doctor", stdout=out)
        pages = [staff.post("/connections/check-up/"), staff.get("/connections/"), staff.get("/")]
    assert "or by add_account" in out.getvalue()
    assert "from cron" in out.getvalue()
    for text in map(text_of, pages):
        assert "enter the new token on Connections." in text
        assert "cron" not in text


def queue(amazon, name="orders"):
    return amazon.sqs.queues[name]


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda a: queue(a).attributes.pop("Policy"), "does not let Amazon send"),
        (lambda a: queue(a).attributes.update(FifoQueue="true"), "FIFO"),
        (lambda a: a.sqs.queues.pop("orders"), "does not exist"),
        (lambda a: a.notifications.events.buses.clear(), "EventBridge does not forward"),
        (lambda a: at_amazon(a).all.clear(), "no longer at Amazon"),
        (lambda a: a.sqs.send(queue(a, "orders-dead-letters"), "x"), "1 dead letter"),
    ],
)
def test_drift_is_named_by_doctor_and_found_within_a_day_without_it(damage, words, amazon):
    damage(amazon)
    run("sync", "subscriptions")
    assert not alert("route_broken")
    with later(hours=25):
        run("sync", "subscriptions")
        assert words in alert("route_broken")
        out = io.StringIO()
        with pytest.raises(Problem, match="The check-up found"):
            call_command("doctor", stdout=out)
    assert words in out.getvalue()
    assert "Fix: " in out.getvalue()


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda a: a.faults.on("secret_expired", times=None), "secret has expired"),
        (lambda a: a.access.client_secrets.clear(), "refused the client id or client secret"),
        (lambda a: a.faults.on("forbidden", operation="getOrder"), "give the app the role"),
    ],
)
def test_credentials_and_roles_are_checked_live(damage, words, amazon):
    damage(amazon)
    assert words in found("problem")


def test_a_backlog_a_short_retention_and_a_dead_worker_are_found(amazon):
    for _ in range(101):
        amazon.sqs.send(queue(amazon), "x")
    queue(amazon).attributes["MessageRetentionPeriod"] = "345600"
    assert all(words in found("warning") for words in ("101 messages wait", "for 4 days"))
    with later(minutes=20):
        assert "Background work is not running" in found("problem")


@pytest.mark.parametrize("how", ["policy", "queue"])
def test_repair_brings_delivery_back(how, amazon, staff):
    queue(amazon).attributes.pop("Policy") if how == "policy" else amazon.sqs.queues.pop("orders")
    assert not cancel_arrives(amazon)
    assert found("problem")
    staff.post(f"/connections/queues/{Queue.objects.get().pk}/mend/")
    assert (alert("route_broken"), cancel_arrives(amazon)) == ("", True)


@pytest.mark.parametrize("by", ["page", "command"])
def test_dead_letters_are_pulled_back_in(by, amazon, staff):
    amazon.sqs.send(dead := queue(amazon, "orders-dead-letters"), cancel_request())
    assert "1 dead letter" in found("problem")
    assert alert("route_broken")
    if by == "page":
        staff.post(f"/connections/queues/{Queue.objects.get().pk}/dead-letters/")
    else:
        run("poll_queue", "--dead-letters")
    assert (dead.depth, export("cancel-requests")[0]["open"]) == (0, True)
    assert not alert("route_broken")


def test_a_subscription_that_is_not_read_gets_the_fix_for_its_cause(amazon):
    Queue.objects.update(active=False)
    assert "does not read. Press Read it again" in found("problem")
    at_amazon(amazon).all.clear()
    amazon.notifications.subscribe(accounts.SELLER_ID, "ORDER_CHANGE", amazon.sqs.create("erp"))
    assert "a queue which nothing else reads" in found("problem")


def test_silence_is_measured_against_the_usual_and_nights_are_usual():
    for hour in (hour for hour in range(4 * 24) if hour % 24 < 14):
        with later(hours=hour):
            deliver(order_change())
    last = 3 * 24 + 13
    for quiet, is_silent in ((12, False), (23, True)):
        with later(hours=last + quiet):
            run("sync", "subscriptions")
        assert ("has been silent for" in alert("silence")) == is_silent
    with later(hours=last + 24):
        deliver(order_change())
        run("sync", "subscriptions")
    assert not alert("silence")


def test_looking_for_silence_reads_one_row_for_each_hour(seller):
    for hour in range(3):
        with later(hours=hour):
            deliver(*(order_change() for _ in range(5)))
    subscription = current()
    with CaptureQueriesContext(connection) as captured, later(hours=9):
        silence.finding(subscription)
    asked = [one["sql"] for one in captured if "notifications_notification" in one["sql"]]
    assert (len(asked), all(sql.endswith("LIMIT 1") for sql in asked)) == (4, True)


def test_a_subscription_to_orders_that_never_delivers_is_noticed():
    with later(hours=25):
        run("sync", "subscriptions")
    assert "No ORDER_CHANGE for shop has arrived in 1 d" in alert("silence")


def secret_notification(kind, key, **news):
    message = json.loads(body(f"APPLICATION_OAUTH_CLIENT_{kind}", {key: news}))
    return json.dumps(message | {"EventTime": timezone.now().isoformat()})


def test_a_secret_that_is_about_to_expire_alerts_until_it_is_rotated(amazon, seller):
    client_id, soon = seller.application.client_id, (timezone.now() + timedelta(9)).isoformat()
    warning = secret_notification(
        "SECRET_EXPIRY",
        "applicationOAuthClientSecretExpiry",
        clientId=client_id,
        clientSecretExpiryTime=soon,
    )
    deliver(warning)
    assert "expires on" in alert("secret_expiry")
    accounts.connected(amazon, "shop", "seller", accounts.SELLER_ID)
    assert "expires on" in found("warning")
    new = {"newClientSecret": "new", "newClientSecretExpiryTime": "2099-01-01T00:00:00Z"}
    deliver(
        secret_notification(
            "NEW_SECRET", "applicationOAuthClientNewSecret", clientId=client_id, **new
        )
    )
    Notification.objects.update(state="pending")
    run("sync", "inbox")
    assert not alert("secret_expiry")
    # Amazon refuses the new secret at first, and later the old one.
    for accepted in (amazon.access.client_secrets, ["new"]):
        amazon.access.client_secrets = accepted
        assert not found("problem")
