"""What to know before an acknowledgement goes, beyond Amazon's rules. For the form and the API."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from sellerhub.ui.words import amount, count
from vendor_orders.acknowledgements import changed_lines, stock_check
from vendor_orders.acknowledgements.findings import Finding
from vendor_orders.acknowledgements.line_state import LineState
from vendor_orders.line_values import LineAnswer
from vendor_orders.models import Line, Pool, PurchaseOrder
from vendor_orders.products.prices import Prices
from vendor_orders.terms.case_costs import CaseCosts


def agreed_prices(
    pool: Pool, order: PurchaseOrder, line_states: Sequence[LineState]
) -> dict[int, Decimal]:
    """By line id, the agreed price of each line whose cost is too far from it."""
    prices, costs, found = Prices(pool), CaseCosts(), {}
    for one in line_states:
        line = one.line
        priced = costs.units_priced(order, line.unit, line.unit_size)
        agreed = prices.mismatch(one.match, order.vendor_code, line.cost, priced)
        if agreed and not line.weight_unit:
            found[line.pk] = agreed
    return found


def of(
    pool: Pool,
    order: PurchaseOrder,
    line_states: Sequence[LineState],
    answers: Mapping[str, LineAnswer],
    agreed: Mapping[int, Decimal],
) -> list[Finding]:
    """Warnings about Amazon's changes, money that is given away, and stock that stays short.

    `agreed` is from `agreed_prices`.
    """
    costs, changed = CaseCosts(), changed_lines.unanswered_changes(line_states)
    lines, notes = [one.line for one in line_states], []
    for line in lines:
        if answer := answers.get(line.key):
            priced = costs.units_priced(order, line.unit, line.unit_size)
            notes += changed_lines.warnings(line, changed[line.pk], answer, priced)
            notes += on_price(line, answer, agreed.get(line.pk), priced)
    return notes + stock_check.still_short(pool, lines, answers)


def on_price(
    line: Line, answer: LineAnswer, agreed: Decimal | None, units_priced: int
) -> Iterator[Finding]:
    """What the promised units give away: against the agreed price, and by a lowered cost."""
    units = line.eaches(answer.promised)
    if not units or line.cost is None or line.weight_unit:
        return

    def worth(difference: Decimal) -> str:
        worth = amount(difference * units / units_priced, line.currency)
        return f"{worth} on {count(units, 'unit')}"

    if agreed:
        gap = agreed - line.cost
        outcome = f"gives away {worth(gap)}" if gap > 0 else f"brings an extra {worth(-gap)}"
        text = f"Price mismatch: {agreed:,f} {line.currency} was agreed. Amazon's price {outcome}."
        yield Finding.note(line.key, text)
    if answer.cost is not None and answer.cost < line.cost:
        yield Finding.note(line.key, f"The lower cost gives away {worth(line.cost - answer.cost)}.")
