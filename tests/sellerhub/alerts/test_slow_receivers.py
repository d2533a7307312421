"""A slow or failing alert channel or webhook delays no other, and causes no repeats."""

import pytest
from django.utils import timezone

from sellerhub.alerts import channels, kinds
from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.alerts.models import Target
from sellerhub.jobs.models import JobState
from sellerhub.subjects import Subject
from sellerhub.webhooks import signing, subscriptions
from sellerhub.webhooks.models import Webhook
from tests.support import accounts, seller_orders
from tests.support.commands import run
from tests.support.jobs import state_of, work
from tests.support.mail import mail_server
from tests.support.pages import fields_of
from tests.support.receiver import chat_service
from tests.support.waiting import in_background, later, until

NEW = "/alerts/targets/new/"
NO_DEADLINE = 600


@pytest.fixture(autouse=True)
def _kind(db, monkeypatch):
    accounts.offline("files", partner_id="A0FILES")
    monkeypatch.setitem(kinds.KINDS, "fire", kinds.Kind("fire", "It burns", urgent=True))


def burn(*places):
    reconcile("fire", [Cause(Subject(None, "place", one), f"In {one}.", "/") for one in places])


def deliver():
    run("sync", "alert-messages")


@pytest.fixture
def chats(staff):
    """Chat channels, of which the first, also in order of name, replies very slowly."""
    with chat_service() as slow, chat_service() as quick:
        for name, service in (("A slow one", slow), ("B", quick)):
            staff.post(NEW, {"name": name, "address": service.address})
            service.received.clear()
        slow.trickles = True
        yield slow, quick


@pytest.mark.django_db(transaction=True)
def test_alerts_reach_the_others_while_one_channel_replies_slowly(chats, monkeypatch):
    slow, quick = chats
    monkeypatch.setattr(channels, "DEADLINE_SECONDS", NO_DEADLINE)
    burn("Oslo")
    with in_background(deliver):
        try:
            until(lambda: slow.is_called.is_set() and quick.received)
            burn("Oslo", "Rome")
            until(lambda: len(quick.received) == 2)
        finally:
            slow.trickles = False
    assert [one["message"] for one in quick.received] == ["In Oslo.", "In Rome."]


def test_a_reply_that_never_ends_fails_at_the_deadline_and_is_tried_again(chats, monkeypatch):
    slow, _ = chats
    burn("Oslo")
    with monkeypatch.context() as patch:
        patch.setattr(channels, "DEADLINE_SECONDS", 0.3)
        Target.objects.filter(name="B").delete()
        deliver()
    assert "no answer in time" in Target.objects.get().last_error
    until(slow.is_called.is_set)
    slow.trickles = False
    deliver()
    assert [one["message"] for one in slow.received] == ["In Oslo."]


def test_a_refused_address_neither_repeats_nor_delays_the_others_mail(staff):
    def mailed():
        return [(one["To"], one.get_body(["plain"]).get_content().strip()) for one in mail.received]

    with mail_server() as mail:
        form = {"name": "Ops", "sender": "hub@example.com", "mode": "insecure"}
        form |= {"to": "gone@example.com, ops@example.com", "server": mail.address}
        staff.post(f"{NEW}?by=email", form)
        mail.received.clear()
        mail.refuses = ["gone@example.com"]
        burn("Oslo")
        for _ in range(3):
            deliver()
        assert "not delivered to gone@example.com" in Target.objects.get().last_error
        with later(seconds=11):  # the retry is a minute away
            burn("Oslo", "Rome")
            JobState.objects.update(due_at=timezone.now())
            work()
        assert mailed() == [("ops@example.com", "In Oslo."), ("ops@example.com", "In Rome.")]

        mail.refuses = []
        deliver()
    assert [to for to, _ in mailed()[2:]] == ["gone@example.com"]
    assert Target.objects.get().last_error == ""


def test_a_failed_test_keeps_the_address_that_was_typed(staff):
    with chat_service() as chat:
        chat.status = 500
        page = staff.post(NEW, {"name": "Ops", "address": chat.address})
        assert "no-store" in page["Cache-Control"]
        chat.status = 200
        staff.post(NEW, fields_of(page))
    assert Target.objects.get().url_or_empty() == chat.address


@pytest.mark.django_db(transaction=True)
def test_holds_reach_the_others_while_one_webhook_replies_slowly(amazon, queue, user, monkeypatch):
    monkeypatch.setattr(signing, "DEADLINE_SECONDS", NO_DEADLINE)
    with chat_service() as slow, chat_service() as quick:
        for service in (slow, quick):
            subscriptions.add(service.url, service.url, events=["holds"], user=user)
        slow.trickles = True
        seller_orders.requested(amazon, 1)
        with in_background(lambda: run("sync", "shipping-webhooks")):
            try:
                until(lambda: slow.is_called.is_set() and quick.received)
                seller_orders.requested(amazon, 2)
                until(lambda: len(quick.received) == 2)
            finally:
                slow.trickles = False
    assert [one["type"] for one in quick.received] == ["order.hold"] * 2


def test_a_mail_address_with_no_usable_recipient_fails_its_test(staff):
    with mail_server() as mail:
        address = f"mailto://{mail.address}?from=hub@example.com&to=ops.example.com"
        page = staff.post(NEW, {"name": "Ops", "address": address}, follow=True)
    assert not Target.objects.exists()
    assert "names no valid recipient" in page.text


def test_a_webhook_whose_secret_cannot_be_decrypted_fails_alone(amazon, queue, user):
    with chat_service() as broken, chat_service() as sound:
        for name, service in (("A", broken), ("B", sound)):
            subscriptions.add(name, service.url, events=["holds"], user=user)
        Webhook.objects.filter(name="A").update(sealed_secret="sealed with a lost key")
        seller_orders.requested(amazon, 1, 2)
        work()
        assert len(sound.received) == 2
        assert state_of("shipping-webhooks").due_at > timezone.now()
        for _ in range(2):
            run("sync", "shipping-webhooks")
    assert len(sound.received) == 2
    assert "cannot be decrypted" in seller_orders.alerts("webhook_failing")[0]


def test_a_webhook_that_is_down_is_reported_after_three_tries_however_many_wait(
    amazon, queue, user
):
    with chat_service() as service:
        subscriptions.add("Shipper", service.url, events=["holds"], user=user)
    seller_orders.requested(amazon, 1, 2, 3, 4)
    for _ in range(3):
        assert seller_orders.alerts("webhook_failing") == []
        run("sync", "shipping-webhooks")
    assert "gave no answer" in seller_orders.alerts("webhook_failing")[0]
