"""People who pack at the same moment get no unit in two shipments, and no SSCC twice."""

import contextlib
import threading

import pytest
from django.db import connection, transaction
from django.db.models import QuerySet, Sum
from django.utils import timezone

from sellerhub.errors import Problem
from tests.support.shipments import PREFIX, set_terms
from tests.support.waiting import at_once
from vendor_orders.quantities import marks
from vendor_shipments.models import Shipment, SsccCounter
from vendor_shipments.planning import proposals
from vendor_shipments.ssccs import issuing

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.postgresql]
# How long each waits for the other. With the lock the other never comes, and without it always.
WITH_LOCK, WITHOUT_LOCK = 0.5, 60


@pytest.fixture
def no_locks(order, monkeypatch):
    monkeypatch.setattr(QuerySet, "select_for_update", lambda queryset, **_: queryset)


def overlapping(*functions, after_reading, patience):
    """Run the functions at once. Each waits for the other, once, after a read of these words."""
    meeting = threading.Barrier(len(functions))

    def paused(function):
        seen = []

        def pause(execute, sql, *rest):
            result = execute(sql, *rest)
            if sql.startswith("SELECT") and all(word in sql for word in after_reading) and not seen:
                seen.append(sql)
                with contextlib.suppress(threading.BrokenBarrierError):
                    meeting.wait(patience)
            return result

        def call():
            with connection.execute_wrapper(pause):
                return function()

        return call

    return at_once(*map(paused, functions))


def planning(order):
    set_terms(order, gs1_prefix="")  # so that only the POs' lock keeps them apart
    proposed = proposals.of([order])
    return lambda: proposals.plan(proposed, user=None)


def units_in_shipments(*functions, patience):
    held = ("vendor_shipments_content", "SUM(")
    results = overlapping(*functions, after_reading=held, patience=patience)
    assert all(isinstance(result, list | int | Problem) for result in results), results
    return Shipment.objects.aggregate(units=Sum("eaches"))["units"]


def marking(order, user):
    lines, seen = marks.markable([order]), marks.version([order])
    eaches = {one.quantities.line.pk: one.most for one in lines}
    return lambda: marks.mark(lines, eaches, at=timezone.now(), user=user, seen=seen)


def distinct_ssccs(order, patience):
    SsccCounter.objects.create(prefix=PREFIX)

    @transaction.atomic
    def issue():
        return issuing.issue(PREFIX, [Shipment(account=order.account, identifier="S")] * 5)

    taken = ('"vendor_shipments_sscc"', "BETWEEN")
    first, second = overlapping(issue, issue, after_reading=taken, patience=patience)
    return len({*first, *second})


def test_two_people_who_plan_one_po_pack_it_once(order):
    assert units_in_shipments(planning(order), planning(order), patience=WITH_LOCK) == 46


def test_control_without_the_lock_its_units_are_in_two_shipments(order, no_locks):
    assert units_in_shipments(planning(order), planning(order), patience=WITHOUT_LOCK) == 92


def test_units_are_planned_or_marked_but_not_both(order, user):
    assert units_in_shipments(planning(order), marking(order, user), patience=WITH_LOCK) == 46


def test_control_without_the_lock_they_are_planned_and_marked(order, user, no_locks):
    assert units_in_shipments(planning(order), marking(order, user), patience=WITHOUT_LOCK) == 92


def test_two_shipments_get_different_ssccs(order):
    assert distinct_ssccs(order, WITH_LOCK) == 10


def test_control_without_the_lock_they_get_the_same_ssccs(order, no_locks):
    assert distinct_ssccs(order, WITHOUT_LOCK) == 5
