"""Checking an acknowledgement against Amazon's rules. Makes no queries.

docs/acknowledging.md lists the rules.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from sellerhub.ui import words
from vendor_orders.acknowledgements import line_rules
from vendor_orders.acknowledgements.facts import LineFacts, OrderFacts
from vendor_orders.acknowledgements.findings import Finding, Plan, Rule
from vendor_orders.line_values import FIRST_ANSWER_WITHIN, LineAnswer

FROM_EXPORT = (
    "This PO's lines came from a PO export, which lacks Amazon's line numbers: re-read the PO "
    "from Amazon first."
)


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
            findings += line_rules.findings(order, line, answer)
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
