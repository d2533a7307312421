from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest

from sellerhub.spapi.vendor_shapes import Price, Quantity
from vendor_orders.acknowledgements.preflight import LineFacts, OrderFacts, check
from vendor_orders.line_values import LineAnswer as Answer
from vendor_orders.line_values import Reason

NOW = datetime(2026, 3, 2, 12, tzinfo=UTC)
COST = Decimal("4.50")
LINE = LineFacts(
    key="1",
    is_identified=True,
    ordered=Quantity(10, "Eaches", 1),
    backorder_allowed=True,
    price=Price(COST, "USD"),
    is_book=False,
    has_list_price=False,
    in_force=None,
    first_promised=None,
    changed_since_answer=False,
    is_unsettled=False,
)
ORDER = OrderFacts(
    is_closed=False,
    vendor_code="VNDR1",
    is_answered_unseen=False,
    ordered_at=NOW - timedelta(hours=1),
    window=(date(2026, 3, 4), date(2026, 3, 9)),
    lines=[LINE],
    now=NOW,
    today=NOW.date(),
)
ALL = Answer(accepted=10)
SHORT = Answer(accepted=6, rejected=4, reason=Reason.UNAVAILABLE)
NONE = Answer(rejected=10, reason=Reason.UNAVAILABLE)
LATER = Answer(accepted=6, backordered=4, backordered_on=date(2026, 3, 20))
OLD = {"ordered_at": NOW - timedelta(hours=49)}
BLOCKS, WARNS = True, False


def was(answer, **more):
    return {"in_force": replace(answer, cost=COST), "first_promised": answer.promised, **more}


def findings(answer, order, line):
    facts = replace(ORDER, lines=[replace(LINE, **line)], **order)
    return [(one.rule, one.blocks) for one in check(facts, {"1": answer}).findings]


@pytest.mark.parametrize(
    ("answer", "order", "line", "rule", "blocks"),
    [
        (ALL, {"is_closed": True}, {}, 1, BLOCKS),
        (ALL, {"vendor_code": ""}, {}, 1, BLOCKS),
        (ALL, {"is_answered_unseen": True}, {}, 1, BLOCKS),
        (Answer(), {}, {}, 2, BLOCKS),
        (Answer(rejected=4, reason=Reason.UNAVAILABLE), {}, was(ALL), 3, BLOCKS),
        (ALL, {}, was(ALL), 3, BLOCKS),
        (ALL, {}, {"is_identified": False}, 4, BLOCKS),
        (ALL, {}, {"ordered": Quantity(10, "Pallets")}, 4, BLOCKS),
        (Answer(accepted=11, backordered=-1, backordered_on=date(2026, 3, 9)), {}, {}, 5, BLOCKS),
        (Answer(accepted=11), {}, {}, 6, BLOCKS),
        (Answer(accepted=9), {}, {}, 6, BLOCKS),
        (ALL, {}, {"price": Price(None, "USD")}, 7, BLOCKS),
        (ALL, {}, {"price": Price(COST, "")}, 7, BLOCKS),
        (replace(ALL, cost=Decimal(0)), {}, {}, 7, BLOCKS),
        (replace(ALL, cost=Decimal("4.51")), {}, {}, 7, BLOCKS),
        (replace(ALL, cost=Decimal("4.49")), {}, {}, 7, WARNS),
        (ALL, {}, {"is_book": True}, 7, WARNS),
        (LATER, {}, {"backorder_allowed": False}, 8, BLOCKS),
        (replace(LATER, backordered_on=None), {}, {}, 8, BLOCKS),
        (replace(LATER, backordered_on=date(2026, 3, 1)), {}, {}, 8, BLOCKS),
        (replace(SHORT, reason=""), {}, {}, 9, BLOCKS),
        (replace(SHORT, reason=Reason.OBSOLETE), {}, {}, 9, WARNS),
        (ALL, {}, was(NONE), 10, BLOCKS),
        (LATER, {}, was(NONE), 10, BLOCKS),
        (ALL, {}, was(SHORT), 10, WARNS),
        (ALL, {"ordered_at": NOW - timedelta(hours=25)}, {}, 11, WARNS),
        (ALL, OLD, {}, 11, WARNS),
        (SHORT, OLD, was(ALL), 12, BLOCKS),
        (replace(ALL, accepted_on=date(2026, 3, 10)), {}, {}, 13, WARNS),
        (replace(ALL, accepted_on=date(2026, 3, 3)), {}, {}, 13, WARNS),
    ],
)
def test_each_rule_speaks_alone(answer, order, line, rule, blocks):
    assert findings(answer, order, line) == [(rule, blocks)]


@pytest.mark.parametrize(
    ("answer", "order", "line"),
    [
        (ALL, {}, {}),
        (SHORT, {}, {}),
        (LATER, {}, {}),
        (NONE, {}, was(ALL)),
        (ALL, {}, was(NONE, first_promised=10)),
        (replace(ALL, accepted_on=date(2026, 3, 9)), {}, {}),
        (replace(ALL, reason=Reason.OBSOLETE), {}, {}),
        (replace(LATER, backordered_on=date(2026, 4, 1)), OLD, was(LATER)),
        (ALL, OLD, was(Answer(accepted=8), changed_since_answer=True)),
        (ALL, OLD, was(ALL, is_unsettled=True)),
    ],
)
def test_a_sound_answer_draws_no_finding(answer, order, line):
    assert findings(answer, order, line) == []


def test_the_cost_cannot_change_after_48_hours():
    assert (12, BLOCKS) in findings(replace(ALL, cost=Decimal(4)), OLD, was(ALL))


def test_an_amendment_carries_only_the_lines_that_change():
    lines = [replace(LINE, key=key, **was(ALL)) for key in "12"] + [replace(LINE, key="3")]
    plan = check(replace(ORDER, lines=lines), {"1": ALL, "2": SHORT})
    assert list(plan.answers) == ["2"]
    assert [(one.rule, one.line, one.blocks) for one in plan.findings] == [(3, "3", WARNS)]


@pytest.mark.parametrize(("days", "advice"), [(7, "all the same"), (8, "still wants the goods")])
def test_a_late_answer_is_urged_on_only_while_its_window_lasts(days, advice):
    now = NOW + timedelta(days=days)
    (finding,) = check(replace(ORDER, now=now, today=now.date()), {"1": ALL}).findings
    assert (finding.rule, finding.blocks, advice in finding.text) == (11, WARNS, True)
