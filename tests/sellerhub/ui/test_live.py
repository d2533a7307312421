"""A poll does no work while nothing has changed, and never hides a change."""

import os
from contextlib import suppress
from unittest.mock import Mock

import pytest
from django.db import transaction
from django.utils import timezone

from sellerhub.accounts.models import Account
from sellerhub.jobs import dispatch
from sellerhub.staff.models import User
from sellerhub.ui import changes, live
from tests.support import shipstation
from tests.support.commands import run
from tests.support.counting import counted
from tests.support.jobs import state_of, work
from tests.support.seller_orders import order_id, requested
from tests.support.waiting import later

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture(autouse=True)
def settled(monkeypatch):
    monkeypatch.setattr(changes, "SETTLES_NANOSECONDS", 0)


class Region:
    """Polls as live.js does."""

    def __init__(self, client, url):
        self.client, self.url, self.version = client, url, "none"
        assert self.poll().status_code == 200

    def poll(self, **query):
        headers = {"HX-Request": "true", live.HEADER: self.version}
        reply = self.client.get(self.url, query, headers=headers)
        self.version = reply.get(live.HEADER) or "none"
        return reply


def test_a_poll_reads_only_the_person_until_a_request_arrives(amazon, queue, staff):
    cancels = Region(staff, "/cancels/")
    assert counted(cancels.poll).queries <= 3  # the session, the person, and PostgreSQL's stamp
    assert cancels.poll().status_code == 204
    requested(amazon, 1)
    assert order_id(1) in cancels.poll().text
    assert cancels.poll().status_code == 204


def test_another_minute_filter_or_person_gets_a_fresh_reply(seller, staff):
    other = User.objects.create_superuser("second")
    orders = Region(staff, "/orders/")
    with later(minutes=1):
        assert orders.poll().status_code == 200
        assert orders.poll(status="shipped").status_code == 200
        staff.force_login(other)
        assert orders.poll(status="shipped").status_code == 200


def test_a_signed_out_poll_is_sent_to_sign_in(seller, staff):
    orders = Region(staff, "/orders/")
    staff.cookies.clear()
    assert orders.poll()["HX-Refresh"] == "true"


def test_today_asks_again_while_a_change_waits_for_its_next_rebuild(seller, staff):
    today = Region(staff, "/")
    Account.objects.update(name="renamed")
    version = staff.get("/").context["version"]
    assert today.poll(version=version).status_code == 204
    assert today.version == "none"


def test_today_is_not_rebuilt_while_nothing_changes(seller, staff):
    with later(seconds=60 - timezone.now().second):
        today = Region(staff, "/")
        version = staff.get("/").context["version"]
        with later(seconds=10):
            assert today.poll(version=version).status_code == 204


def test_a_stamp_file_of_another_user_does_not_hide_a_change(seller, staff, monkeypatch):
    orders = Region(staff, "/orders/")
    monkeypatch.setattr(os, "utime", Mock(side_effect=PermissionError))
    Account.objects.update(name="renamed")
    assert orders.poll().status_code == 200


def test_the_stamp_moves_only_once_a_change_is_committed(seller):
    before = changes.stamp()
    Account.objects.filter(name="absent").update(active=False)
    with suppress(ZeroDivisionError), transaction.atomic():
        Account.objects.update(active=False)
        raise ZeroDivisionError
    with transaction.atomic():
        Account.objects.update(active=False)
        assert changes.stamp() == before
    assert changes.stamp() != before


def test_idle_jobs_change_nothing_until_one_fails(amazon, seller, vendor):
    shipstation.connect()
    run("sync")
    with later(seconds=61):
        work()
    before = changes.stamp()
    with later(seconds=122):
        work()
    assert changes.stamp() == before
    amazon.access.partners.clear()
    with later(seconds=200):
        dispatch.run_task(state_of("order-catch-up").pk)
    assert changes.stamp() != before
