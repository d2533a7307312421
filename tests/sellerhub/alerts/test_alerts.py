"""Opening alerts, and delivering them to alert channels."""

import pytest
from django.core import serializers
from django.db import transaction

from sellerhub.alerts import kinds
from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.alerts.models import Alert, Message, Target
from sellerhub.staff.models import User
from sellerhub.subjects import Subject
from tests.support import accounts
from tests.support.commands import run
from tests.support.pages import text_of
from tests.support.receiver import chat_service
from tests.support.waiting import later


@pytest.fixture
def chat(staff, monkeypatch):
    accounts.offline()
    monkeypatch.setitem(kinds.KINDS, "rain", kinds.Kind("rain", "It rains", switchable=True))
    monkeypatch.setitem(kinds.KINDS, "fire", kinds.Kind("fire", "It burns", urgent=True))
    with chat_service() as service:
        page = staff.post(
            "/alerts/targets/new/", {"name": "Ops", "address": service.address}, follow=True
        )
        assert "A test went to Ops" in text_of(page)
        assert [one["title"] for one in service.received] == ["SellerHub: Test"]
        service.received.clear()
        yield service


def raise_(kind, *places):
    reconcile(
        kind, [Cause(Subject(None, "place", place), f"In {place}.", "/x/") for place in places]
    )


def deliver():
    run("sync", "alert-messages")


def test_each_new_alert_is_sent_once_with_its_link(chat, settings):
    settings.PUBLIC_URL = "https://hub.example.com"
    for places in (["Oslo"], ["Oslo"], [], ["Oslo"]):
        raise_("fire", *places)
        deliver()
    assert [one["message"] for one in chat.received] == ["In Oslo. https://hub.example.com/x/"] * 2


def test_many_alerts_of_one_kind_make_one_message_and_one_row_on_today(chat, staff):
    raise_("rain", *map(str, range(2000)))
    deliver()
    (message,) = chat.received
    assert message["title"] == "SellerHub: It rains (2,000)"
    assert message["message"].endswith("And 1,990 more.")
    assert "It rains: 2,000 alerts" in text_of(staff.get("/"))


def test_alerts_that_follow_a_message_wait_and_are_sent_together(chat):
    for total in range(1, 20):
        raise_("rain", *map(str, range(total)))
        deliver()
    with later(minutes=6):
        deliver()
    assert [one["title"] for one in chat.received] == [
        "SellerHub: It rains",
        "SellerHub: It rains (18)",
    ]


def test_a_message_is_retried_until_delivered_and_dropped_if_its_alert_closes(chat, staff):
    chat.status = 500
    raise_("fire", "Oslo", "Rome")
    deliver()
    page = text_of(staff.get("/alerts/settings/"))
    assert ("was not delivered" in page, "hunter2" in page) == (True, False)
    chat.status = 200
    raise_("fire", "Rome")
    deliver()
    assert [one["message"] for one in chat.received] == ["In Rome."]
    assert Target.objects.get().last_error == ""


def test_a_message_commits_or_rolls_back_with_its_alert(chat):
    with transaction.atomic():
        raise_("fire", "Oslo")
        assert Message.objects.count() == 1
        transaction.set_rollback(True)
    assert not Message.objects.exists()


def test_a_channel_gets_only_its_kinds_and_keeps_its_hidden_address(chat, staff):
    url = f"/alerts/targets/{Target.objects.get().pk}/"
    staff.post(url, {"name": "Ops", "active": "on", "kinds": ["fire"]})
    raise_("rain", "Oslo")
    raise_("fire", "Rome")
    deliver()
    assert [one["message"] for one in chat.received] == ["In Rome."]
    assert "hunter2" not in staff.get(url).text + serializers.serialize(
        "json", Target.objects.all()
    )


def test_a_kind_that_is_switched_off_closes_and_stays_closed(chat, staff):
    raise_("rain", "Oslo")
    raise_("fire", "Rome")
    staff.post("/alerts/settings/", {})
    raise_("rain", "Oslo", "Bern")
    assert [alert.kind for alert in Alert.objects.open()] == ["fire"]
    staff.post("/alerts/settings/", {"on": ["rain"]})
    raise_("rain", "Oslo")
    assert Alert.objects.open().count() == 2


def test_an_alert_whose_cause_remains_cannot_be_dismissed(chat, staff):
    raise_("fire", "Oslo")
    staff.post("/alerts/dismiss/", {"all": ""})
    assert "In Oslo." in staff.get("/alerts/").text


def test_an_address_that_apprise_does_not_know_is_refused_and_not_echoed(staff):
    page = staff.post("/alerts/targets/new/", {"name": "Ops", "address": "nonsense://hunter2"})
    assert ("not an address that Apprise knows" in page.text, "hunter2" in page.text) == (
        True,
        False,
    )


def test_only_administrators_set_up_channels(chat, client):
    client.force_login(User.objects.create_user("second"))
    pk = Target.objects.get().pk
    for url in (
        "settings",
        "targets/new",
        f"targets/{pk}",
        f"targets/{pk}/test",
        f"targets/{pk}/delete",
    ):
        assert client.post(f"/alerts/{url}/").status_code == 403
