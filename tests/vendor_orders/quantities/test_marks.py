"""Marking units as shipped, and what a PO's page shows of them."""

import re
import threading
from contextlib import suppress

import pytest
from django.test import Client
from django.utils import timezone

from sellerhub.errors import Problem
from sellerhub.staff.models import User
from tests.support.commands import export
from tests.support.pages import fields_of, text_of
from tests.support.purchase_orders import Form, accept, line, place, send, stored, sweep
from tests.support.replaying import replayed
from tests.support.shipping import MARK, Marking, depart, quantities
from tests.support.waiting import at_once
from tests.vendor_orders.support import restock_day
from vendor_orders.models import Mark
from vendor_orders.quantities import departures, marks
from vendor_orders.views import order_quantities
from vendor_orders.views.order_sections import Column

UNSHIPPED = [(10, 0, 10), (36, 0, 36)]


@pytest.fixture
@replayed
def accepted(order):
    accept()
    send()
    return order


def signed_in_as(role):
    client = Client()
    client.force_login(User.objects.create_user(role, role=role))
    return client


def undo(client, mark, number=None):
    order = stored(number) if number else stored()
    return client.post(f"{order.get_absolute_url()}unmark/", {"mark": mark.pk}, follow=True)


def test_the_warehouse_marks_some_lines_then_the_rest_and_undoes_a_mark(accepted):
    client = signed_in_as("warehouse")
    tab = Marking(client).only({1: 4})
    assert "Marked 4 units as shipped on" in text_of(tab.press())
    assert "Nothing more was marked" in text_of(tab.press())
    assert quantities() == [(10, 4, 6), (36, 0, 36)]
    Marking(client).press()
    assert [row["shipped_eaches"] for row in export("po-lines")] == [10, 36]
    assert "Nothing to mark" in Marking(client).page.text
    first = Mark.objects.earliest("pk")
    assert "Undid the mark of 4 units" in text_of(undo(client, first))
    assert "undone already" in text_of(undo(client, first))
    assert quantities() == [(10, 6, 4), (36, 36, 0)]


def test_a_viewer_can_neither_mark_nor_undo(accepted, staff):
    viewer, tab = signed_in_as("viewer"), Marking(staff)
    assert viewer.post(tab.url, tab.fields).status_code == 403
    tab.press()
    assert undo(viewer, Mark.objects.get()).status_code == 403


def test_what_cannot_be_marked_is_named_and_nothing_is_marked(accepted, staff):
    for eaches, day, message in [
        ({1: 11, 2: 1}, restock_day(0), "At most 10 can be marked"),
        ({1: -1}, restock_day(0), "greater than or equal to 0"),
        ({}, restock_day(0), "Enter the units that have left"),
        ({1: 1}, "9999-12-31", "still to come"),
        ({1: 1}, "0001-01-01", "was only ordered on"),
        ({1: 1}, "soon", "Enter a valid date"),
    ]:
        assert message in text_of(Marking(staff).only(eaches).press(day=day))
    assert quantities() == UNSHIPPED


def test_a_mark_counts_from_its_time_or_else_the_end_of_its_day(amazon, vendor, staff):
    place(amazon, hours_ago=72)
    sweep()
    accept()
    day = restock_day(-2)
    Marking(staff).only({1: 1}).press(day=day, time_of_day="08:30")
    Marking(staff).press(day=day)
    times = [f"{timezone.localtime(one.shipped_at):%F %R}" for one in Mark.objects.order_by("pk")]
    assert times == [f"{day} 08:30", f"{day} 23:59"]


def test_units_that_are_packed_meanwhile_are_not_marked(accepted, staff, monkeypatch):
    tab, packed = Marking(staff), {stored().lines.first().pk: marks.Packed(6, "shipment S-1")}
    monkeypatch.setattr(marks, "PACKED", [lambda _ids: packed])
    assert "6 packed in shipment S-1" in text_of(tab.press())
    assert quantities() == UNSHIPPED
    Marking(staff).press()
    assert quantities() == [(10, 4, 6), (36, 36, 0)]


def test_many_pos_are_marked_from_the_list_and_one_is_undone_alone(amazon, vendor, staff):
    place(amazon, "WAITING")
    for number, opens in (("ONE", 0), ("TWO", 0), ("EARLY", 5)):
        place(amazon, number, [line(1, backorder_allowed=True)], window_days=(opens, 9))
    sweep()
    accept("ONE")
    accept("EARLY")
    Form(staff, "TWO").type(1, accepted=6, backordered=4, backordered_on=restock_day()).press(
        "send"
    )
    assert staff.get("/purchase-orders/").text.count('name="ids"') == 3
    ticked = staff.get(MARK, {"ids": [stored("EARLY").pk, stored("WAITING").pk]})
    assert "with nothing to mark: 1 PO" in text_of(ticked)
    page = staff.get(f"{MARK}?all=1")
    fields = fields_of(page) | dict.fromkeys(
        re.findall(r'"(order-\d+)"[^>]* checked', page.text), 1
    )
    for _ in range(2):
        staff.post(f"{MARK}?all=1", fields)
    assert [quantities(number)[0][1] for number in ("ONE", "TWO", "EARLY")] == [10, 6, 0]
    undo(staff, Mark.objects.get(), "ONE")
    assert [quantities(number)[0][1] for number in ("ONE", "TWO")] == [0, 6]


def test_the_page_shows_each_quantity_in_units_with_its_gap_and_value(accepted, staff, monkeypatch):
    depart({2: 24})
    accepted.lines[1].received = 1
    sweep()
    invoiced = Column(label="Invoiced", eaches=lambda order: {order.lines.last().pk: 20})
    monkeypatch.setattr(order_quantities, "COLUMNS", [invoiced])
    page = text_of(staff.get(stored().get_absolute_url()))
    assert "Units ordered Accepted Shipped Received Invoiced" in page
    assert "36 3 cases of 12 36 24 12 not shipped 54.00 USD 12 12 not received 54.00 USD" in page
    assert "20 4 not invoiced 18.00 USD" in page


@pytest.mark.postgresql
@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize(("is_locked", "shipped"), [(True, 10), (False, 20)])
def test_two_people_at_once_mark_the_units_once(is_locked, shipped, accepted, user, monkeypatch):
    """Without the lock, as a control, they mark them twice."""
    lines, seen = marks.markable([stored()]), marks.version([stored()])
    both_have_checked, create = threading.Barrier(2), marks.create

    def create_late(*arguments, **options):
        with suppress(threading.BrokenBarrierError):  # with the lock, the other never gets here
            both_have_checked.wait(0.5 if is_locked else 60)
        return create(*arguments, **options)

    def mark():
        with suppress(Problem):
            eaches = {lines[0].quantities.line.pk: 10}
            marks.mark(lines, eaches, at=timezone.now(), user=user, seen=seen)

    monkeypatch.setattr(marks, "create", create_late)
    if not is_locked:
        monkeypatch.setattr(departures, "lock", lambda _ids: [stored()])
    at_once(mark, mark)
    assert quantities()[0][1] == shipped
