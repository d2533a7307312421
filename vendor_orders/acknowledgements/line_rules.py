"""The preflight rules about one line's answer."""

from collections.abc import Iterator

from sellerhub.spapi.vendor_shapes import CASES, EACHES
from sellerhub.ui import words
from vendor_orders.acknowledgements.facts import LineFacts, OrderFacts
from vendor_orders.acknowledgements.findings import Finding, Rule
from vendor_orders.line_values import CHANGES_WITHIN, LineAnswer, Reason


def findings(order: OrderFacts, line: LineFacts, answer: LineAnswer) -> Iterator[Finding]:
    for rule in _RULES:
        yield from rule(order, line, answer)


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


_RULES = (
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
