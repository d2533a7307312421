"""Alerts as events, failing receivers, and the pages."""

from datetime import timedelta

import pytest
from django.db.models import Min
from django.utils import timezone

from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.alerts.models import Alert
from sellerhub.runtime.demo import free_port
from sellerhub.subjects import Subject
from sellerhub.webhooks import subscriptions
from sellerhub.webhooks.models import Delivery, Webhook
from tests.support.commands import run
from tests.support.pages import text_of
from tests.support.waiting import later

pytestmark = pytest.mark.usefixtures("vendor")
PAGE = "/connections/webhooks/"


def open_alerts(*keys, account=None):
    subjects = [Subject(account and account.pk, "thing", key) for key in keys]
    reconcile("odd_order", [Cause(one, f"<b>{one.key}</b>", "/alerts/") for one in subjects])


def form(url, **fields):
    usual = {"name": "ERP", "url": url, "events": ["alert.opened"], "sees_all_accounts": "True"}
    return {f"webhook-{name}": value for name, value in (usual | fields).items() if value}


def failing():
    return list(Alert.objects.open().filter(kind="event_webhook_failing"))


def test_an_alert_is_heard_once_for_each_opening(erp, vendor):
    erp.listen("alert.opened", accounts=[vendor])
    open_alerts("of no account")
    for keys in (["A"], ["A"], [], ["A"]):
        open_alerts(*keys, account=vendor)
    found = [(one["type"], one["account"], one["kind"], one["subject"]) for one in erp.news()]
    assert found == [("alert.opened", "factory", "odd_order", "A")] * 2


def test_alerts_about_failing_webhooks_feed_no_loop(erp):
    erp.listen("alert.opened")
    erp.listen("alert.opened")
    erp.status = 500
    open_alerts("A")
    for _ in range(6):
        erp.news()
    assert len(failing()) == 2
    about_webhooks = Delivery.objects.filter(subject_kind="webhook")
    assert [one.subject_key == str(one.webhook_id) for one in about_webhooks] == [False, False]

    Delivery.objects.filter(subject_key="A").update(state="delivered")
    erp.news()
    assert failing() == []


def test_a_dead_receiver_backs_off_and_delays_no_other(erp, user):
    nowhere = f"http://127.0.0.1:{free_port()}/"
    subscriptions.add("Dead", nowhere, events=["alert.opened"], user=user)
    erp.listen("alert.opened")
    open_alerts(*"ABCDEFGH")
    assert len(erp.news()) == 8
    for hours in range(1, 6):
        with later(hours=hours):
            erp.news()
            soonest = Delivery.objects.waiting().aggregate(at=Min("next_try_at"))["at"]
            pause = soonest - timezone.now()
    assert pause > timedelta(minutes=1)
    assert "Dead is not accepting events" in failing()[0].text


def test_a_webhook_is_added_and_its_delivery_is_sent_again(erp, staff):
    assert "No deliveries" in staff.get(f"{PAGE}deliveries/").text
    secret = staff.post(PAGE, form(erp.url)).context["secret"]
    assert secret.startswith("whsec_")
    assert secret not in staff.get(PAGE).text
    open_alerts("A")
    first, delivery = erp.news(), Delivery.objects.get()
    listed = staff.get(f"{PAGE}deliveries/?q=A&state=delivered&event=alert.opened").text
    assert "&lt;b&gt;A" in listed
    download = staff.get(f"{PAGE}deliveries/?export=csv").getvalue().decode()
    assert delivery.webhook_id_header in download

    for _ in range(2):
        page = staff.post(f"{PAGE}deliveries/{delivery.pk}/", follow=True)
    assert "The message is queued for ERP" in text_of(page)
    assert erp.news() == first
    assert Delivery.objects.get().message_id == delivery.message_id


def test_a_change_keeps_the_secret_and_drops_what_is_no_longer_wanted(erp, staff, vendor):
    erp.listen("alert.opened")
    webhook = Webhook.objects.get()
    open_alerts("sent")
    erp.news()
    open_alerts("unsent")
    open_alerts("theirs", account=vendor)
    assert erp.url in staff.get(f"{PAGE}{webhook.pk}/").text
    staff.post(
        f"{PAGE}{webhook.pk}/", form(erp.url, sees_all_accounts="False", accounts=[vendor.pk])
    )
    sent = Delivery.objects.get(subject_key="sent")
    assert "no longer takes" in text_of(staff.post(f"{PAGE}deliveries/{sent.pk}/", follow=True))
    assert [one["subject"] for one in erp.news()] == ["theirs"]
    assert Webhook.objects.get().sealed_secret == webhook.sealed_secret


def test_unclear_choices_are_refused(staff, vendor):
    for fields, message in (
        ({"events": []}, "Tick at least one"),
        ({"accounts": [vendor.pk]}, "or untick these"),
        ({"accounts": ["x"]}, "not a valid value"),
    ):
        assert message in text_of(staff.post(PAGE, form("http://127.0.0.1:9/", **fields)))
    assert not Webhook.objects.exists()


def test_only_delivered_events_expire(erp):
    erp.listen("alert.opened")
    open_alerts("sent")
    erp.news()
    open_alerts("unsent")
    with later(days=31):
        run("prune")
    assert [one.subject_key for one in Delivery.objects.all()] == ["unsent"]
