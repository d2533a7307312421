"""Concurrent consumers of one order's notifications lose no update and duplicate nothing."""

import threading

import pytest
from django.db import connection
from django.db.models import QuerySet

from notifications.inbox import apply as inbox_apply
from notifications.inbox import store
from seller_orders.sync import observations
from tests.support import accounts
from tests.support.commands import export
from tests.support.messages import cancel_request, deliver, order_change
from tests.support.waiting import at_once

pytestmark = pytest.mark.django_db(transaction=True)


def overlapping(*bodies):
    """Apply each message in its own transaction, at the same time.

    Each pauses after reading the order's observations, to let the other get as far if it can.
    """
    meeting = threading.Barrier(len(bodies))

    def pause(execute, sql, *rest):
        result = execute(sql, *rest)
        if sql.startswith("SELECT") and "seller_orders_observation" in sql:
            try:
                meeting.wait(2)
            except threading.BrokenBarrierError:
                return result
        return result

    def apply(ids):
        with connection.execute_wrapper(pause):
            inbox_apply.apply(ids)

    batches = [store.store([body]).ids for body in bodies]
    assert at_once(*(lambda ids=ids: apply(ids) for ids in batches)) == [None] * len(bodies)


def is_open_though_cancelled():
    accounts.offline()
    deliver(order_change(minute=-1))
    overlapping(cancel_request(), order_change(status="Canceled", minute=1))
    return export("cancel-requests")[0]["open"]


def test_two_consumers_folding_one_order_see_each_others_message():
    assert not is_open_though_cancelled()


def test_an_order_that_another_consumer_creates_meanwhile_gets_both_messages(monkeypatch):
    def find_then_let_the_other_in(*arguments):
        found = find(*arguments)
        monkeypatch.setattr(observations, "_find", find)
        deliver(order_change(status="Canceled", minute=1))
        return found

    accounts.offline()
    find = observations._find
    monkeypatch.setattr(observations, "_find", find_then_let_the_other_in)
    deliver(cancel_request())
    assert [row["outcome"] for row in export("cancel-requests")] == ["cancelled"]


@pytest.mark.postgresql
def test_control_without_the_lock_a_message_is_lost(monkeypatch):
    monkeypatch.setattr(QuerySet, "select_for_update", lambda queryset, **_: queryset)
    assert is_open_though_cancelled()


def test_consumers_that_get_the_same_messages_store_and_alert_once():
    accounts.offline()
    bodies = [cancel_request(f"order-{number}") for number in range(40)]
    results = at_once(lambda: deliver(*bodies), lambda: deliver(*bodies[::-1]))
    assert [getattr(result, "read", result) for result in results] == [40, 40]
    assert [row["state"] for row in export("notifications")] == ["applied"] * 40
    assert len(export("cancel-requests")) == 40
