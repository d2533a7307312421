"""Checking an acknowledgement against Amazon's rules. Makes no queries.

docs/acknowledging.md lists the rules.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from enum import IntEnum

from sellerhub.spapi.vendor_shapes import CASES, EACHES, Price, Quantity
from sellerhub.ui import words
from vendor_orders.line_values import CHANGES_WITHIN, FIRST_ANSWER_WITHIN, LineAnswer, Reason

FROM_EXPORT = (
    "This PO's lines came from a PO export, which lacks Amazon's line numbers: re-read the PO "
    "from Amazon first."
)
_NOTHING = LineAnswer()


class Rule(IntEnum):
    """Amazon's rules for an acknowledgement. The values are their numbers in the manual."""

    PO_IS_OPEN = 1
    EVERY_LINE_IS_ANSWERED = 2
    AMENDMENT_RESTATES_LINE = 3
    LINE_IS_IDENTIFIED = 4
    AMOUNTS_ARE_WHOLE = 5
    AMOUNTS_ADD_UP = 6
    COST_IS_VALID = 7
    BACKORDER_IS_VALID = 8
    REJECTION_HAS_REASON = 9
    FIRST_REJECTION_IS_FINAL = 10
    WITHIN_24_HOURS = 11
    CHANGES_WITHIN_48_HOURS = 12
    DATE_IS_IN_WINDOW = 13


@dataclass(frozen=True, kw_only=True)
class LineFacts:
    """What the rules need to know about one line. `Acknowledged` explains most of the fields."""

    key: str
    is_identified: bool
    ordered: Quantity
    backorder_allowed: bool
    price: Price
    is_book: bool
    has_list_price: bool
    effective: LineAnswer | None
    first_promised: int | None
    changed_since_answer: bool
    is_unconfirmed: bool
    is_from_vendor_central: bool = False
    shipped: LineAnswer = _NOTHING  # the parts of the answer that have shipped


@dataclass(frozen=True, kw_only=True)
class OrderFacts:
    """What the rules need to know about one PO."""

    is_closed: bool
    vendor_code: str
    is_acknowledged_unread: bool  # its state is Acknowledged, but its status is not read yet
    ordered_at: datetime | None
    window: tuple[date, date] | None
    lines: Sequence[LineFacts]  # without those that Amazon cancelled
    now: datetime
    today: date
    is_from_export: bool = False
    is_for_file: bool = False  # the answers go into a confirmation file, and never to the API

    @property
    def is_first(self) -> bool:
        return not any(line.effective for line in self.lines)


@dataclass(frozen=True)
class Finding:
    """A problem that blocks sending, or a warning."""

    rule: Rule | None  # None for SellerHub's own checks and notes
    line: str  # its key, or "" for the PO as a whole
    text: str
    field: str = ""
    blocks: bool = True

    @classmethod
    def note(cls, line: str, text: str) -> "Finding":
        """Something for a person to know, which breaks no rule and blocks nothing."""
        return cls(None, line, text, blocks=False)


@dataclass(frozen=True)
class Plan:
    """The result of a check."""

    answers: dict[str, LineAnswer]  # exactly what would be sent
    findings: list[Finding]

    @property
    def blockers(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.blocks]


def check(order: OrderFacts, typed: Mapping[str, LineAnswer]) -> Plan:
    """Pick the lines that need sending from the typed answers, and apply every rule."""
    is_first = order.is_first
    answers, findings = {}, list(_whole_order(order, is_first))
    for line in order.lines:
        answer = _normalised(typed.get(line.key, LineAnswer()), line)
        if not answer.total:
            findings += _left_empty(line, is_first)
        elif answer != line.effective or line.is_unconfirmed or line.changed_since_answer:
            answers[line.key] = answer
            for rule in _LINE_RULES:
                findings += rule(order, line, answer)
    if not answers and not any(finding.blocks for finding in findings):
        findings.append(
            Finding(
                Rule.AMENDMENT_RESTATES_LINE,
                "",
                "Nothing differs from what Amazon has: change a line first.",
            )
        )
    return Plan(answers, findings)


def before_typing(order: OrderFacts) -> list[Finding]:
    """What an empty form should say at once: that the PO cannot be acknowledged, or is late."""
    findings = _whole_order(order, order.is_first)
    return [one for one in findings if one.rule is not Rule.EVERY_LINE_IS_ANSWERED]


def _normalised(answer: LineAnswer, line: LineFacts) -> LineAnswer:
    """Drop the date or reason of a part with no amount, and fill in the PO's cost."""
    return replace(
        answer,
        accepted_on=answer.accepted_on if answer.accepted else None,
        backordered_on=answer.backordered_on if answer.backordered else None,
        reason=answer.reason if answer.rejected else "",
        cost=line.price.amount if answer.cost is None else answer.cost,
    )


def _whole_order(order: OrderFacts, is_first: bool) -> Iterator[Finding]:
    if order.is_closed:
        yield Finding(
            Rule.PO_IS_OPEN, "", "This PO is closed, so Amazon takes no acknowledgement of it."
        )
    elif not order.lines:
        yield Finding(Rule.EVERY_LINE_IS_ANSWERED, "", "This PO has no open line to answer.")
    elif order.is_acknowledged_unread:
        yield Finding(
            Rule.PO_IS_OPEN,
            "",
            "Amazon has an acknowledgement that SellerHub has not read yet: re-read the PO.",
        )
    if order.is_from_export and not order.is_for_file:
        yield Finding(Rule.LINE_IS_IDENTIFIED, "", FROM_EXPORT)
    elif not order.vendor_code and not order.is_for_file:
        yield Finding(
            Rule.PO_IS_OPEN, "", "This PO names no vendor code: re-read it, or use Vendor Central."
        )
    if is_first and order.ordered_at and order.now - order.ordered_at > FIRST_ANSWER_WITHIN:
        late = words.duration(order.now - order.ordered_at - FIRST_ANSWER_WITHIN)
        advice = "Send it all the same."
        if order.window and order.window[1] < order.today:
            advice = "Its window is over too: check that Amazon still wants the goods."
        text = f"This acknowledgement is {late} late: Amazon wants it within 24 hours. {advice}"
        yield Finding(Rule.WITHIN_24_HOURS, "", text, blocks=False)


def _left_empty(line: LineFacts, is_first: bool) -> Iterator[Finding]:
    if is_first:
        text = (
            "Answer this line: Amazon rejects, for good, any line that the first "
            "acknowledgement leaves out."
        )
        yield Finding(Rule.EVERY_LINE_IS_ANSWERED, line.key, text, "accepted")
    elif line.effective:
        text = "An answer cannot be taken back, so Amazon keeps the last one. To say no, reject."
        yield Finding(Rule.AMENDMENT_RESTATES_LINE, line.key, text, blocks=False)
    else:
        yield Finding(
            Rule.AMENDMENT_RESTATES_LINE, line.key, "This line stays unanswered.", blocks=False
        )


def _identity(_order: OrderFacts, line: LineFacts, _answer: LineAnswer) -> Iterator[Finding]:
    if not line.is_identified:
        gap = "no number of its own, or no product"
    elif line.ordered.amount is None or line.ordered.unit not in (CASES, EACHES):
        gap = "no quantity in cases or units"
    else:
        return
    yield Finding(
        Rule.LINE_IS_IDENTIFIED,
        line.key,
        f"Amazon sent this line with {gap}: answer it in Vendor Central.",
    )


def _amounts(_order: OrderFacts, line: LineFacts, answer: LineAnswer) -> Iterator[Finding]:
    ordered = line.ordered.amount
    if min(answer.accepted, answer.backordered, answer.rejected) < 0:
        yield Finding(
            Rule.AMOUNTS_ARE_WHOLE,
            line.key,
            "Each amount must be a whole number above 0.",
            "accepted",
        )
    elif ordered is not None and answer.total != ordered:
        sums = f"These add up to {answer.total:,}, and Amazon ordered {ordered:,}"
        if answer.total > ordered:
            yield Finding(Rule.AMOUNTS_ADD_UP, line.key, f"{sums}: lower one.", "accepted")
        elif line.effective:
            text = f"{sums}. An amendment replaces the whole line: restate every part."
            yield Finding(Rule.AMENDMENT_RESTATES_LINE, line.key, text, "accepted")
        else:
            rest = "backorder or reject" if line.backorder_allowed else "reject"
            text = f"{sums}: {rest} the other {ordered - answer.total:,}."
            yield Finding(Rule.AMOUNTS_ADD_UP, line.key, text, "rejected")


def _shipped(_order: OrderFacts, line: LineFacts, answer: LineAnswer) -> Iterator[Finding]:
    shipped = line.shipped
    if shipped.promised and (
        answer.accepted < shipped.accepted or answer.promised < shipped.promised
    ):
        gone = words.count(shipped.promised, "case" if line.ordered.unit == CASES else "unit")
        text = f"Already shipped: {gone}. What has shipped cannot be rejected or backordered."
        yield Finding(None, line.key, text, "accepted")


def _cost(order: OrderFacts, line: LineFacts, answer: LineAnswer) -> Iterator[Finding]:
    theirs, currency = line.price.amount, line.price.currency
    if order.is_for_file and answer.cost == theirs:
        return  # the row keeps the cost that it was exported with
    if not currency:
        yield Finding(
            Rule.COST_IS_VALID, line.key, "This PO names no currency: answer it in Vendor Central."
        )
    elif answer.cost is None:
        yield Finding(
            Rule.COST_IS_VALID,
            line.key,
            "The PO gives no cost: enter what you will invoice.",
            "cost",
        )
    elif answer.cost <= 0:
        yield Finding(Rule.COST_IS_VALID, line.key, "The cost must be above 0.", "cost")
    elif theirs and answer.cost > theirs:
        yield Finding(
            Rule.COST_IS_VALID,
            line.key,
            f"The cost cannot exceed the PO's {theirs} {currency}.",
            "cost",
        )
    elif theirs and answer.cost < theirs:
        text = f"This is below the PO's {theirs} {currency}, and is what you must invoice."
        yield Finding(Rule.COST_IS_VALID, line.key, text, blocks=False)
    if line.is_book and not line.has_list_price:
        text = "This looks like a book, and the PO gives no list price to send with it."
        yield Finding(Rule.COST_IS_VALID, line.key, text, blocks=False)


def _backorder(order: OrderFacts, line: LineFacts, answer: LineAnswer) -> Iterator[Finding]:
    if not answer.backordered:
        return
    is_new_date = not line.effective or line.effective.backordered_on != answer.backordered_on
    if not line.backorder_allowed:
        yield Finding(
            Rule.BACKORDER_IS_VALID,
            line.key,
            "Amazon allows no backorder on this line.",
            "backordered",
        )
    elif not answer.backordered_on:
        text = "Give the backorder a date: Amazon charges back for one without."
        yield Finding(Rule.BACKORDER_IS_VALID, line.key, text, "backordered_on")
    elif is_new_date and answer.backordered_on < order.today:
        yield Finding(
            Rule.BACKORDER_IS_VALID,
            line.key,
            "The backorder's date is in the past.",
            "backordered_on",
        )


def _rejection(_order: OrderFacts, line: LineFacts, answer: LineAnswer) -> Iterator[Finding]:
    if answer.rejected and answer.reason not in Reason.values:
        yield Finding(
            Rule.REJECTION_HAS_REASON, line.key, "Choose a reason for the rejection.", "reason"
        )
    elif answer.reason == Reason.OBSOLETE:
        text = "Amazon stops ordering a product that is twice in a row rejected as discontinued."
        yield Finding(Rule.REJECTION_HAS_REASON, line.key, text, blocks=False)
    if line.first_promised == 0 and answer.promised:
        text = "This line was rejected the first time, and Amazon holds that as final."
        yield Finding(
            Rule.FIRST_REJECTION_IS_FINAL,
            line.key,
            text,
            "accepted" if answer.accepted else "backordered",
        )
    elif 0 < (line.first_promised or 0) < answer.promised and not line.changed_since_answer:
        text = f"The first answer promised {line.first_promised:,}: Amazon may not take more."
        yield Finding(Rule.FIRST_REJECTION_IS_FINAL, line.key, text, blocks=False)


def _too_late(order: OrderFacts, line: LineFacts, answer: LineAnswer) -> Iterator[Finding]:
    before = line.effective
    if not before or not order.ordered_at or order.now - order.ordered_at <= CHANGES_WITHIN:
        return
    if line.changed_since_answer:
        return  # Amazon's own change asks for a new answer
    text = "Amazon takes changes of {} for 48 hours from the PO's date; now only dates can change."
    if (answer.promised, answer.rejected) != (before.promised, before.rejected):
        yield Finding(Rule.CHANGES_WITHIN_48_HOURS, line.key, text.format("quantity"), "accepted")
    elif before.cost is not None and answer.cost != before.cost:
        yield Finding(Rule.CHANGES_WITHIN_48_HOURS, line.key, text.format("cost"), "cost")


def _dates(order: OrderFacts, line: LineFacts, answer: LineAnswer) -> Iterator[Finding]:
    if order.window and (day := answer.accepted_on):
        start, end = order.window
        if not start <= day <= end:
            window = f"{words.day(start)} to {words.day(end)}"
            text = f"{words.day(day)} is outside the window ({window}): Amazon may charge back."
            yield Finding(Rule.DATE_IS_IN_WINDOW, line.key, text, blocks=False)


def _replaces_vendor_central(
    _order: OrderFacts, line: LineFacts, answer: LineAnswer
) -> Iterator[Finding]:
    if line.is_from_vendor_central and answer.accepted:
        text = (
            "This replaces an answer from Vendor Central. Amazon's record hides any backorder, "
            "date or lower cost in it: restate those here."
        )
        yield Finding(Rule.AMENDMENT_RESTATES_LINE, line.key, text, blocks=False)


_LINE_RULES = (
    _identity,
    _amounts,
    _shipped,
    _cost,
    _backorder,
    _rejection,
    _too_late,
    _dates,
    _replaces_vendor_central,
)
