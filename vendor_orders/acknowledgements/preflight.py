"""The thirteen rules of an acknowledgement, as pure functions. docs/acknowledging.md lists them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime

from sellerhub.spapi.vendor_shapes import CASES, EACHES, Price, Quantity
from sellerhub.ui import words
from vendor_orders.line_values import CHANGES_WITHIN, FIRST_ANSWER_WITHIN, LineAnswer, Reason


@dataclass(frozen=True, kw_only=True)
class LineFacts:
    key: str
    is_identified: bool
    ordered: Quantity
    backorder_allowed: bool
    price: Price
    is_book: bool
    has_list_price: bool
    in_force: LineAnswer | None
    first_promised: int | None
    changed_since_answer: bool
    is_unsettled: bool
    is_answered_elsewhere: bool = False


@dataclass(frozen=True, kw_only=True)
class OrderFacts:
    is_closed: bool
    vendor_code: str
    is_answered_unseen: bool  # its state says answered, and the answer has not been read
    ordered_at: datetime | None
    window: tuple[date, date] | None
    lines: Sequence[LineFacts]  # without those that Amazon cancelled
    now: datetime
    today: date

    @property
    def is_first(self) -> bool:
        return not any(line.in_force for line in self.lines)


@dataclass(frozen=True)
class Finding:
    rule: int
    line: str  # its key, or "" for the PO as a whole
    text: str
    field: str = ""
    blocks: bool = True


@dataclass(frozen=True)
class Plan:
    answers: dict[str, LineAnswer]  # exactly what would be sent
    findings: list[Finding]

    @property
    def blockers(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.blocks]


def check(order: OrderFacts, typed: Mapping[str, LineAnswer]) -> Plan:
    is_first = order.is_first
    answers, findings = {}, list(_whole_order(order, is_first))
    for line in order.lines:
        answer = _tidy(typed.get(line.key, LineAnswer()), line)
        if not answer.total:
            findings += _left_empty(line, is_first)
        elif answer != line.in_force or line.is_unsettled or line.changed_since_answer:
            answers[line.key] = answer
            for rule in _LINE_RULES:
                findings += rule(order, line, answer)
    if not answers and not any(finding.blocks for finding in findings):
        findings.append(
            Finding(3, "", "Nothing differs from what Amazon has: change a line first.")
        )
    return Plan(answers, findings)


def _tidy(answer: LineAnswer, line: LineFacts) -> LineAnswer:
    """Drop the date or reason of a part that is not there, and spell out the cost."""
    return replace(
        answer,
        accepted_on=answer.accepted_on if answer.accepted else None,
        backordered_on=answer.backordered_on if answer.backordered else None,
        reason=answer.reason if answer.rejected else "",
        cost=line.price.amount if answer.cost is None else answer.cost,
    )


def _whole_order(order: OrderFacts, is_first: bool) -> Iterator[Finding]:
    if order.is_closed:
        yield Finding(1, "", "This PO is closed, so Amazon takes no answer to it.")
    elif not order.lines:
        yield Finding(2, "", "This PO has no open line to answer.")
    elif order.is_answered_unseen:
        yield Finding(
            1, "", "Amazon has an answer that SellerHub has not read yet: re-read the PO."
        )
    if not order.vendor_code:
        yield Finding(1, "", "This PO names no vendor code: re-read it, or use Vendor Central.")
    if is_first and order.ordered_at and order.now - order.ordered_at > FIRST_ANSWER_WITHIN:
        late = words.duration(order.now - order.ordered_at - FIRST_ANSWER_WITHIN)
        advice = "Send it all the same."
        if order.window and order.window[1] < order.today:
            advice = "Its window is over too: check that Amazon still wants the goods."
        text = f"This answer is {late} late: Amazon wants it within 24 hours. {advice}"
        yield Finding(11, "", text, blocks=False)


def _left_empty(line: LineFacts, is_first: bool) -> Iterator[Finding]:
    if is_first:
        text = (
            "Answer this line: Amazon rejects, for good, any line that a first answer leaves out."
        )
        yield Finding(2, line.key, text, "accepted")
    elif line.in_force:
        text = "An answer cannot be taken back, so Amazon keeps the last one. To say no, reject."
        yield Finding(3, line.key, text, blocks=False)
    else:
        yield Finding(3, line.key, "This line stays unanswered.", blocks=False)


def _identity(_order: OrderFacts, line: LineFacts, _answer: LineAnswer) -> Iterator[Finding]:
    if not line.is_identified:
        gap = "no number of its own, or no product"
    elif line.ordered.amount is None or line.ordered.unit not in (CASES, EACHES):
        gap = "no quantity in cases or eaches"
    else:
        return
    yield Finding(4, line.key, f"Amazon sent this line with {gap}: answer it in Vendor Central.")


def _amounts(_order: OrderFacts, line: LineFacts, answer: LineAnswer) -> Iterator[Finding]:
    ordered = line.ordered.amount
    if min(answer.accepted, answer.backordered, answer.rejected) < 0:
        yield Finding(5, line.key, "Each amount must be a whole number above 0.", "accepted")
    elif ordered is not None and answer.total != ordered:
        sums = f"These add up to {answer.total:,}, and Amazon ordered {ordered:,}"
        if answer.total > ordered:
            yield Finding(6, line.key, f"{sums}: lower one.", "accepted")
        elif line.in_force:
            text = f"{sums}. An amendment replaces the whole line: restate every part."
            yield Finding(3, line.key, text, "accepted")
        else:
            rest = "backorder or reject" if line.backorder_allowed else "reject"
            text = f"{sums}: {rest} the other {ordered - answer.total:,}."
            yield Finding(6, line.key, text, "rejected")


def _cost(_order: OrderFacts, line: LineFacts, answer: LineAnswer) -> Iterator[Finding]:
    theirs, currency = line.price.amount, line.price.currency
    if not currency:
        yield Finding(7, line.key, "This PO names no currency: answer it in Vendor Central.")
    elif answer.cost is None:
        yield Finding(7, line.key, "The PO gives no cost: enter what you will invoice.", "cost")
    elif answer.cost <= 0:
        yield Finding(7, line.key, "The cost must be above 0.", "cost")
    elif theirs and answer.cost > theirs:
        yield Finding(7, line.key, f"The cost cannot exceed the PO's {theirs} {currency}.", "cost")
    elif theirs and answer.cost < theirs:
        text = f"This is below the PO's {theirs} {currency}, and is what you must invoice."
        yield Finding(7, line.key, text, blocks=False)
    if line.is_book and not line.has_list_price:
        text = "This looks like a book, and the PO gives no list price to send with it."
        yield Finding(7, line.key, text, blocks=False)


def _backorder(order: OrderFacts, line: LineFacts, answer: LineAnswer) -> Iterator[Finding]:
    if not answer.backordered:
        return
    is_new_date = not line.in_force or line.in_force.backordered_on != answer.backordered_on
    if not line.backorder_allowed:
        yield Finding(8, line.key, "Amazon allows no backorder on this line.", "backordered")
    elif not answer.backordered_on:
        text = "Give the backorder a date: Amazon charges back for one without."
        yield Finding(8, line.key, text, "backordered_on")
    elif is_new_date and answer.backordered_on < order.today:
        yield Finding(8, line.key, "The backorder's date is in the past.", "backordered_on")


def _rejection(_order: OrderFacts, line: LineFacts, answer: LineAnswer) -> Iterator[Finding]:
    if answer.rejected and answer.reason not in Reason.values:
        yield Finding(9, line.key, "Choose a reason for the rejection.", "reason")
    elif answer.reason == Reason.OBSOLETE:
        text = "Amazon stops ordering a product that is twice in a row rejected as discontinued."
        yield Finding(9, line.key, text, blocks=False)
    if line.first_promised == 0 and answer.promised:
        text = "This line was rejected the first time, and Amazon holds that as final."
        yield Finding(10, line.key, text, "accepted" if answer.accepted else "backordered")
    elif 0 < (line.first_promised or 0) < answer.promised and not line.changed_since_answer:
        text = f"The first answer promised {line.first_promised:,}: Amazon may not take more."
        yield Finding(10, line.key, text, blocks=False)


def _too_late(order: OrderFacts, line: LineFacts, answer: LineAnswer) -> Iterator[Finding]:
    before = line.in_force
    if not before or not order.ordered_at or order.now - order.ordered_at <= CHANGES_WITHIN:
        return
    if line.changed_since_answer:
        return  # Amazon's own change asks for a new answer
    text = "Amazon takes changes of {} for 48 hours from the PO's date; now only dates can change."
    if (answer.promised, answer.rejected) != (before.promised, before.rejected):
        yield Finding(12, line.key, text.format("quantity"), "accepted")
    elif before.cost is not None and answer.cost != before.cost:
        yield Finding(12, line.key, text.format("cost"), "cost")


def _dates(order: OrderFacts, line: LineFacts, answer: LineAnswer) -> Iterator[Finding]:
    if order.window and (day := answer.accepted_on):
        start, end = order.window
        if not start <= day <= end:
            window = f"{words.day(start)} to {words.day(end)}"
            text = f"{words.day(day)} is outside the window ({window}): Amazon may charge back."
            yield Finding(13, line.key, text, blocks=False)


def _elsewhere(_order: OrderFacts, line: LineFacts, answer: LineAnswer) -> Iterator[Finding]:
    if line.is_answered_elsewhere and answer.accepted:
        text = (
            "This replaces an answer from outside SellerHub. Amazon's record hides any backorder, "
            "date or lower cost in it: restate those here."
        )
        yield Finding(3, line.key, text, blocks=False)


_LINE_RULES = (_identity, _amounts, _cost, _backorder, _rejection, _too_late, _dates, _elsewhere)
