"""Units that Amazon adds to an answered line are open, not rejected."""

from dataclasses import replace
from datetime import timedelta

import pytest
from django.utils import timezone

from tests.support.purchase_orders import Form, accept, line, place, send, states, sweep
from tests.support.replaying import replayed
from tests.support.waiting import later
from vendor_orders.acknowledgements import record_check
from vendor_orders.line_values import LineAnswer, Record

pytestmark = pytest.mark.usefixtures("vendor")
OUT_OF_STOCK = "TemporarilyUnavailable"


def figures(client):
    """The acceptance rate, the units that it is a share of, and the value lost."""
    charts = {chart.title: chart.rows for chart, _ in client.get("/performance/").context["charts"]}
    (week,) = [row[1:] for row in charts["Acceptance rate"] if row[1] != "—"]
    return *week, charts.get("Value lost by product, in USD", [])


def raise_to(order, *amounts):
    for amount in amounts:
        order.change(1, amount=amount)
        sweep()


@pytest.fixture
@replayed
def accepted(amazon, vendor):
    order = place(amazon, lines=[line(1, 60)])
    sweep()
    accept()
    send()
    return order


@pytest.mark.parametrize("amounts", [[560], [560, 600], [40]])
def test_performance_counts_no_change_by_amazon_as_rejected(amounts, accepted, staff):
    raise_to(accepted, *amounts)
    assert figures(staff) == ("100%", str(min(60, *amounts)), [])


def test_performance_counts_what_was_rejected_before_a_raise(amazon, staff):
    order = place(amazon, lines=[line(1, 5, case_size=10)])
    order.answer_elsewhere(timezone.now(), {1: 1})
    sweep()
    raise_to(order, 55)
    assert figures(staff) == ("80%", "50", [("B0TEST0001", "45.00")])


def test_performance_works_out_a_rejection_that_amazon_leaves_out(amazon, staff):
    order = place(amazon, lines=[line(1, 50)])
    order.answer_elsewhere(timezone.now() - timedelta(minutes=5), {1: 10})
    status = order.lines[0].answer_json()
    del status["rejectedQuantity"]
    order.lines[0].answer_json = lambda: status
    sweep()
    assert figures(staff) == ("80%", "50", [("B0TEST0001", "45.00")])
    raise_to(order, 550)
    assert figures(staff) == ("80%", "50", [("B0TEST0001", "45.00")])


def test_rejecting_a_raise_is_confirmed_and_then_counts_as_lost(accepted, staff):
    raise_to(accepted, 90)
    Form(staff).type(1, accepted=60, rejected=30, reason=OUT_OF_STOCK).press("send")
    send()
    assert states() == ["confirmed", "confirmed"]
    assert figures(staff) == ("66.7%", "90", [("B0TEST0001", "135.00")])


def test_rejecting_a_raise_differs_if_amazon_never_records_it(accepted, amazon, staff):
    raise_to(accepted, 90)
    amazon.faults.on("no_effect")
    Form(staff).type(1, accepted=60, rejected=30, reason=OUT_OF_STOCK).press("send")
    send()
    with later(minutes=31):
        send()
    assert states() == ["confirmed", "differs"]


def test_a_rejected_quantity_that_newly_appears_confirms_the_answer():
    before = Record(answered=True, accepted=60, entries=1)
    now = replace(before, rejected=30, entries=2)
    answers = {"1": LineAnswer(accepted=60, rejected=30)}
    verdict = record_check.by_record(answers, {"1": before}, {"1": now}, is_processed=False)
    assert verdict.state == "confirmed"


def test_the_form_does_not_fill_in_a_raise_as_rejected(amazon, staff):
    order = place(amazon, lines=[line(1, 50)])
    order.answer_elsewhere(timezone.now())
    sweep()
    raise_to(order, 550)
    form = Form(staff)
    pk = form.order.lines.get().pk
    assert (form.fields[f"accepted-{pk}"], form.fields[f"rejected-{pk}"]) == ("50", "")
