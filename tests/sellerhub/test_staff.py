import re

import pytest
from django.test import Client
from django.urls import URLResolver, get_resolver

from sellerhub.staff import first_user
from sellerhub.staff.models import User
from tests.support import accounts
from tests.support.messages import deliver, order_change
from tests.support.pages import text_of

pytestmark = pytest.mark.django_db
NEW_USER = {"username": "first", "password1": "a long passphrase", "password2": "a long passphrase"}


def routes(patterns, prefix="/"):
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, prefix + str(pattern.pattern))
        elif "(?P" not in str(pattern.pattern):
            yield re.sub(r"<[^>]+>", "1", prefix + str(pattern.pattern))


def test_every_page_needs_a_sign_in(client):
    public = set()
    for url in routes(get_resolver().url_patterns):
        reply = client.get(url, follow=True)
        if not reply.redirect_chain or not reply.redirect_chain[-1][0].startswith("/sign-in/"):
            public.add(url)
    assert {url for url in public if not url.startswith(("/webhooks/", "/api/", "/metrics"))} == {
        "/health",
        "/health/",
        "/sign-in/",
        "/welcome/1/",
    }


def test_a_live_region_reloads_its_page_when_the_session_has_ended(client):
    assert client.get("/", headers={"HX-Request": "true"}).headers["HX-Refresh"] == "true"


def test_the_first_link_creates_one_administrator_and_then_stops_working(client):
    stale, link = first_user.invite(), first_user.invite()
    assert client.post(stale, NEW_USER).status_code == 404
    assert "too short" in text_of(
        client.post(link, NEW_USER | {"password1": "a", "password2": "a"})
    )
    assert "Connect your first account" in text_of(client.post(link, NEW_USER, follow=True))
    assert Client().post(link, NEW_USER | {"username": "second"}).status_code == 404
    assert User.objects.get().is_superuser
    assert first_user.invite() is None


def test_the_admin_is_closed_to_other_staff(client):
    client.force_login(User.objects.create_user("second"))
    assert client.get("/admin/", follow=True).status_code == 403


def test_times_follow_the_profile_and_else_the_browser(staff):
    accounts.offline()
    deliver(order_change())
    staff.cookies["zone"] = "../../nowhere"
    assert "09:00:00 UTC" in staff.get("/orders/").text
    staff.cookies["zone"] = "Asia%2FTokyo"
    assert "18:00:00 JST" in staff.get("/orders/").text
    staff.post("/profile/", {"time_zone": "Europe/Paris"})
    assert "10:00:00 CET" in staff.get("/orders/").text
