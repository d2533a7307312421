"""Ended sessions, the first user's link, and time zones."""

import pytest
from django.test import Client

from sellerhub.staff import invitations
from sellerhub.staff.models import User
from tests.support import accounts
from tests.support.messages import deliver, order_change
from tests.support.pages import text_of

pytestmark = pytest.mark.django_db
NEW_USER = {"username": "first", "password1": "a long passphrase", "password2": "a long passphrase"}


def test_a_live_region_reloads_its_page_when_the_session_has_ended(client):
    assert client.get("/", headers={"HX-Request": "true"}).headers["HX-Refresh"] == "true"


def test_the_first_link_creates_one_administrator_and_then_stops_working(client):
    stale, link = invitations.invite(), invitations.invite()
    assert client.post(stale, NEW_USER).status_code == 404
    assert "too short" in text_of(
        client.post(link, NEW_USER | {"password1": "a", "password2": "a"})
    )
    assert "Connect your first account" in text_of(client.post(link, NEW_USER, follow=True))
    assert Client().post(link, NEW_USER | {"username": "second"}).status_code == 404
    assert User.objects.get().is_superuser
    assert invitations.invite() is None


def test_times_follow_the_profile_and_else_the_browser(staff):
    accounts.offline()
    deliver(order_change())
    staff.cookies["zone"] = "../../nowhere"
    assert "09:00:00 UTC" in staff.get("/orders/").text
    staff.cookies["zone"] = "Asia%2FTokyo"
    assert "18:00:00 JST" in staff.get("/orders/").text
    staff.post("/profile/", {"time_zone": "Europe/Paris"})
    assert "10:00:00 CET" in staff.get("/orders/").text
