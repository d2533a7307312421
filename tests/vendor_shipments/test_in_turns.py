"""Many shipments are changed in several transactions."""

import pytest
from django.urls import reverse
from django.utils import timezone

from sellerhub.errors import Problem
from tests.support.pages import text_of
from tests.support.shipments import carton, pack, plan, ssccs, submit
from vendor_shipments.models import Shipment
from vendor_shipments.planning import editing, marking, proposals, steps


@pytest.fixture(autouse=True)
def one_at_a_time(monkeypatch):
    monkeypatch.setattr(steps, "CARTONS_AT_ONCE", 1)


def test_a_plan_that_is_killed_leaves_the_rest_to_be_planned(order, staff, monkeypatch):
    def killed_after_the_first(batches):
        yield next(batches)
        raise KeyboardInterrupt

    monkeypatch.setattr(proposals, "MOST_CARTONS", 2)
    monkeypatch.setattr(steps, "in_turns", killed_after_the_first)
    with pytest.raises(KeyboardInterrupt):
        proposals.plan(proposals.of(proposals.current_orders()), user=None)
    assert Shipment.objects.count() == 1

    monkeypatch.setattr(steps, "in_turns", iter)
    plan(staff)

    assert sum(one.eaches for one in Shipment.objects.all()) == 46
    assert len({code for one in Shipment.objects.all() for code in ssccs(one)}) == 4


def test_a_refusal_says_how_many_were_done_before_it(order):
    first, second = (pack(order, [carton(order, {2: 12})]) for _ in range(2))
    marking.mark([second], at=timezone.now(), user=None)
    with pytest.raises(Problem, match=r"Deleted 1 of 2 shipments.* is marked as shipped"):
        editing.delete([first, second], user=None)
    assert list(Shipment.objects.all()) == [second]


def test_after_a_refusal_in_the_middle_those_that_are_done_are_not_offered_again(order, staff):
    first, second = (pack(order, [carton(order, {2: 12})]) for _ in range(2))
    marking.mark([second], at=timezone.now(), user=None)
    page = submit(staff, f"{reverse('shipment-mark')}?shipment={first.pk}&shipment={second.pk}")
    assert "Marked 1 of 2 shipments" in text_of(page)
    assert page.request["PATH_INFO"] == reverse("shipments")
