"""Each of Amazon's rules for an acknowledgement, checked without a database."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest

from sellerhub.spapi.vendor_shapes import Price, Quantity
from vendor_orders.acknowledgements.facts import LineFacts, OrderFacts
from vendor_orders.acknowledgements.findings import Rule
from vendor_orders.acknowledgements.preflight import check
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
    effective=None,
    first_promised=None,
    changed_since_answer=False,
    is_unconfirmed=False,
)
ORDER = OrderFacts(
    is_closed=False,
    vendor_code="VNDR1",
    is_acknowledged_unread=False,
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
    return {"effective": replace(answer, cost=COST), "first_promised": answer.promised, **more}


def findings(answer, order, line):
    facts = replace(ORDER, lines=[replace(LINE, **line)], **order)
    return [(one.rule, one.blocks) for one in check(facts, {"1": answer}).findings]


@pytest.mark.parametrize(
    ("answer", "order", "line", "rule", "blocks"),
    [
        (ALL, {"is_closed": True}, {}, Rule.PO_IS_OPEN, BLOCKS),
        (ALL, {"vendor_code": ""}, {}, Rule.PO_IS_OPEN, BLOCKS),
        (ALL, {"is_acknowledged_unread": True}, {}, Rule.PO_IS_OPEN, BLOCKS),
        (Answer(), {}, {}, Rule.EVERY_LINE_IS_ANSWERED, BLOCKS),
        (
            Answer(rejected=4, reason=Reason.UNAVAILABLE),
            {},
            was(ALL),
            Rule.AMENDMENT_RESTATES_LINE,
            BLOCKS,
        ),
        (ALL, {}, was(ALL), Rule.AMENDMENT_RESTATES_LINE, BLOCKS),
        (ALL, {}, {"is_identified": False}, Rule.LINE_IS_IDENTIFIED, BLOCKS),
        (ALL, {}, {"ordered": Quantity(10, "Pallets")}, Rule.LINE_IS_IDENTIFIED, BLOCKS),
        (
            Answer(accepted=11, backordered=-1, backordered_on=date(2026, 3, 9)),
            {},
            {},
            Rule.AMOUNTS_ARE_WHOLE,
            BLOCKS,
        ),
        (Answer(accepted=11), {}, {}, Rule.AMOUNTS_ADD_UP, BLOCKS),
        (Answer(accepted=9), {}, {}, Rule.AMOUNTS_ADD_UP, BLOCKS),
        (ALL, {}, {"price": Price(None, "USD")}, Rule.COST_IS_VALID, BLOCKS),
        (ALL, {}, {"price": Price(COST, "")}, Rule.COST_IS_VALID, BLOCKS),
        (replace(ALL, cost=Decimal(0)), {}, {}, Rule.COST_IS_VALID, BLOCKS),
        (replace(ALL, cost=Decimal("4.51")), {}, {}, Rule.COST_IS_VALID, BLOCKS),
        (replace(ALL, cost=Decimal("4.49")), {}, {}, Rule.COST_IS_VALID, WARNS),
        (ALL, {}, {"is_book": True}, Rule.COST_IS_VALID, WARNS),
        (LATER, {}, {"backorder_allowed": False}, Rule.BACKORDER_IS_VALID, BLOCKS),
        (replace(LATER, backordered_on=None), {}, {}, Rule.BACKORDER_IS_VALID, BLOCKS),
        (replace(LATER, backordered_on=date(2026, 3, 1)), {}, {}, Rule.BACKORDER_IS_VALID, BLOCKS),
        (replace(SHORT, reason=""), {}, {}, Rule.REJECTION_HAS_REASON, BLOCKS),
        (replace(SHORT, reason=Reason.OBSOLETE), {}, {}, Rule.REJECTION_HAS_REASON, WARNS),
        (ALL, {}, was(NONE), Rule.FIRST_REJECTION_IS_FINAL, BLOCKS),
        (LATER, {}, was(NONE), Rule.FIRST_REJECTION_IS_FINAL, BLOCKS),
        (ALL, {}, was(SHORT), Rule.FIRST_REJECTION_IS_FINAL, WARNS),
        (ALL, {"ordered_at": NOW - timedelta(hours=25)}, {}, Rule.WITHIN_24_HOURS, WARNS),
        (ALL, OLD, {}, Rule.WITHIN_24_HOURS, WARNS),
        (SHORT, OLD, was(ALL), Rule.CHANGES_WITHIN_48_HOURS, BLOCKS),
        (replace(ALL, accepted_on=date(2026, 3, 10)), {}, {}, Rule.DATE_IS_IN_WINDOW, WARNS),
        (replace(ALL, accepted_on=date(2026, 3, 3)), {}, {}, Rule.DATE_IS_IN_WINDOW, WARNS),
    ],
)
def test_each_fault_breaks_exactly_one_rule(answer, order, line, rule, blocks):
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
        (ALL, OLD, was(ALL, is_unconfirmed=True)),
    ],
)
def test_a_valid_answer_has_no_finding(answer, order, line):
    assert findings(answer, order, line) == []


def test_the_cost_cannot_change_after_48_hours():
    assert (Rule.CHANGES_WITHIN_48_HOURS, BLOCKS) in findings(
        replace(ALL, cost=Decimal(4)), OLD, was(ALL)
    )


def test_an_amendment_carries_only_the_lines_that_change():
    lines = [replace(LINE, key=key, **was(ALL)) for key in "12"] + [replace(LINE, key="3")]
    plan = check(replace(ORDER, lines=lines), {"1": ALL, "2": SHORT})
    assert list(plan.answers) == ["2"]
    assert [(one.rule, one.line, one.blocks) for one in plan.findings] == [
        (Rule.AMENDMENT_RESTATES_LINE, "3", WARNS)
    ]


@pytest.mark.parametrize(("days", "advice"), [(7, "all the same"), (8, "still wants the goods")])
def test_a_late_acknowledgement_is_advised_only_while_its_window_lasts(days, advice):
    now = NOW + timedelta(days=days)
    (finding,) = check(replace(ORDER, now=now, today=now.date()), {"1": ALL}).findings
    assert (finding.rule, finding.blocks, advice in finding.text) == (
        Rule.WITHIN_24_HOURS,
        WARNS,
        True,
    )
