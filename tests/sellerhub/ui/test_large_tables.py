"""Searches and lists stay fast on large tables."""

import re

import pytest
from django.db import connection

from notifications.models import Notification
from seller_orders.models import Observation, Order
from sellerhub.staff.models import AuditEntry
from sellerhub.ui import admin_bases, searching
from tests.support import accounts
from tests.support.messages import deliver, order_change
from tests.support.pages import text_of

OLD, NEW = "111-0000001-7654321", "111-0000002-7654321"


@pytest.fixture(autouse=True)
def _two_orders(db, monkeypatch):
    accounts.offline()
    deliver(order_change(OLD, id_="Old-Id", flags={"1": False}, sku="Blue Tent é"))
    deliver(order_change(NEW, flags={"1": False}, sku="Blue"))
    monkeypatch.setattr(searching, "LATEST", 1)


def shown(staff, url, text):
    page = staff.get(url, {"q": text}).text
    return [one for one in (OLD, NEW) if one in page.partition("<tbody")[2]]


@pytest.mark.parametrize(
    "url",
    ["/inbox/", "/orders/", "/admin/notifications/notification/", "/admin/seller_orders/order/"],
)
@pytest.mark.parametrize(
    ("text", "found"),
    [
        (OLD, [OLD]),
        (" 111 - 0000001 \u2013 7654321 ", [OLD]),
        ("blue TENT é", [OLD]),
        ("7654321", [NEW]),
        ("0000001", []),
    ],
)
def test_a_whole_id_is_found_at_any_age_and_a_part_among_the_latest(url, text, found, staff):
    assert shown(staff, url, text) == found


@pytest.mark.parametrize(
    "url",
    [
        "/orders/?q=absent",
        "/orders/?q=7654321",
        "/search/?q=7654321",
        "/admin/seller_orders/case/?q=7654321",
        "/kibo/?q=absent",
        "/connections/webhooks/deliveries/?q=absent",
    ],
)
def test_a_search_says_how_far_it_looked_whether_or_not_it_found_anything(url, staff):
    assert "only among the latest" in text_of(staff.get(url))


def test_a_replay_keeps_a_notification_findable_by_its_keywords(staff):
    Notification.objects.update(keywords="")
    staff.post("/inbox/replay/", {"all": ""})
    assert shown(staff, "/inbox/", "blue tent é") == [OLD]


def test_the_admin_counts_only_some_pages_ahead(staff, monkeypatch):
    deliver(*(order_change(f"order-{number}") for number in range(110)))
    monkeypatch.setattr(admin_bases, "PAGES_AHEAD", 1)
    assert "over 100 orders" in text_of(staff.get("/admin/seller_orders/order/"))
    assert "112 orders" in text_of(staff.get("/admin/seller_orders/order/?p=2"))


def test_rows_written_in_bulk_compare_like_the_orms():
    """On SQLite a time is text, so another spelling of it would match nothing."""
    seen = Observation.objects.first()
    assert Observation.objects.filter(pk=seen.pk, at=seen.at, created_at=seen.created_at).exists()
    assert Order.objects.filter(changed_at=seen.at).count() == 2


@pytest.mark.parametrize(
    "url",
    [
        "/",
        "/inbox/?type=ORDER_CHANGE",
        "/inbox/?since=2001-01-01&until=2001-01-02",
        "/inbox/?sort=-event_time",
        "/inbox/?q=absent",
        "/orders/?sort=ship_by",
        "/orders/?status=pending",
        "/orders/?q=absent",
        "/search/?q=absent",
    ],
)
def test_no_query_reads_a_large_table_whole(url, staff):
    """By SQLite's plan, which is the same for two rows and for a million."""
    if connection.vendor != "sqlite":
        assert staff.get(url).status_code == 200
        return
    selects = []

    def note(execute, sql, parameters, *rest):
        selects.append((sql, parameters))
        return execute(sql, parameters, *rest)

    with connection.execute_wrapper(note):
        staff.get(url)
    large = r"notifications_(notification|keyword)|seller_orders_(order|orderitem|observation)"
    for sql, parameters in selects:
        with connection.cursor() as cursor:
            steps = [row[3] for row in cursor.execute(f"EXPLAIN QUERY PLAN {sql}", parameters)]
        is_scan = any(re.match(rf"SCAN ({large})\b", step) for step in steps)
        stops_early = " LIMIT " in sql and " WHERE " not in sql
        assert not is_scan or (stops_early and "USE TEMP B-TREE FOR ORDER BY" not in steps), sql


@pytest.mark.parametrize("text", ["rang", "7654321"])
def test_the_audit_log_and_its_export_find_any_word_at_any_age(text, staff):
    for number in (OLD, NEW):
        AuditEntry.objects.create(subject_kind="order", subject_key=number, text="Rang the buyer.")
    assert shown(staff, "/audit/", text) == [OLD, NEW]
    exported = staff.get("/audit/", {"q": text, "export": "csv"}).getvalue().decode()
    assert exported.count("Rang the buyer.") == 2
