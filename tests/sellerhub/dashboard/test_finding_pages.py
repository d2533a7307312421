"""The navigation, Settings and Help."""

import re
from urllib.parse import urljoin

import pytest
from django.urls import get_resolver, reverse

from notifications.models import Notification
from sellerhub.dashboard.registry import HELP, NAVIGATION, SETTINGS
from tests.support import accounts
from tests.support.messages import cancel_request, deliver
from tests.support.pages import text_of


@pytest.fixture
def both(db):
    accounts.offline()
    accounts.offline("factory", "vendor", "")


def give_role(user, role):
    user.role, user.is_superuser, user.is_staff = role, False, False
    user.save()


def navigation(client):
    return {link.item.label for link in client.get("/").context["frame"].links}


def settings_of(client):
    return [one for _, group in client.get("/settings/").context["groups"] for one in group]


def test_only_what_applies_to_the_installation_is_offered(staff):
    accounts.offline()
    assert {"Cancels", "Settings"} <= navigation(staff)
    assert "Workbench" not in navigation(staff)
    assert "POs to acknowledge" not in text_of(staff.get("/"))
    assert "Pools" not in text_of(staff.get("/settings/"))


@pytest.mark.usefixtures("both")
def test_the_warehouse_is_offered_its_own_work_and_can_still_open_the_rest(staff, user):
    give_role(user, "warehouse")
    assert {"Scan", "Shipments"} <= navigation(staff)
    assert not {"Workbench", "Invoices", "Inbox"} & navigation(staff)
    assert staff.get("/workbench/").status_code == staff.get("/inbox/").status_code == 200


@pytest.mark.usefixtures("both")
def test_settings_offers_exactly_what_the_person_can_open(staff, user):
    assert set(settings_of(staff)) == set(SETTINGS)
    assert staff.get("/people/").context["frame"].section == "settings"
    give_role(user, "operator")
    opened = {one for one in SETTINGS if staff.get(reverse(one.url_name)).status_code == 200}
    assert set(settings_of(staff)) == opened


@pytest.mark.usefixtures("both")
def test_the_inboxs_technical_parts_are_for_administrators(staff, user):
    deliver(cancel_request())
    url = Notification.objects.get().get_absolute_url()
    assert "As received" in text_of(staff.get(url))
    give_role(user, "operator")
    assert not re.search("As received|Replay", text_of(staff.get(url)))
    assert "Replay" not in text_of(staff.get("/inbox/"))
    assert staff.post(f"{url}replay/").status_code == 302


@pytest.mark.usefixtures("both")
def test_help_opens_the_page_for_the_screen_at_hand(staff):
    assert 'href="/help/cancel-desk.md#scan"' in staff.get("/scan/list/").text
    assert 'href="/help/stock.md#pools"' in staff.get("/workbench/settings/pools/").text
    assert {one.url_name for one in [*NAVIGATION, *SETTINGS]} <= set(HELP)
    assert set(HELP) <= set(get_resolver().reverse_dict)
    assert staff.get("/help/missing.md").status_code == 404


def test_every_link_and_picture_of_the_manual_works(staff):
    urls = re.findall(r'<li><a href="(/help/[^"]+)"', staff.get("/help/").text)
    pages = {url: staff.get(url).context["html"] for url in urls}
    wanted = {f"/help/{page}" for page in HELP.values()}
    for url, html in pages.items():
        assert not re.search(r"```|style=|<p>\|", html), url
        wanted |= {urljoin(url, to) for to in re.findall(r'<a href="(?!https://)([^"]+)"', html)}
        for picture in re.findall(r'<img [^>]*src="([^"]+)"', html):
            assert "//" not in picture
            assert staff.get(urljoin(url, picture)).content.startswith(b"\x89PNG")
    anchors = {f"{url}#{name}" for url in urls for name in re.findall(r'id="(.+?)"', pages[url])}
    assert wanted - anchors - set(urls) == set()
