"""What Amazon has changed on a line since its last answer, and the warnings about it."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from sellerhub.ui.words import amount, count
from vendor_orders.acknowledgements.findings import Finding
from vendor_orders.acknowledgements.line_state import LineState
from vendor_orders.line_values import LineAnswer
from vendor_orders.models import Line, Revision
from vendor_orders.sync import changes
from vendor_orders.sync.changes import Change


def unanswered_changes(line_states: Sequence[LineState]) -> dict[int, list[Change]]:
    """Amazon's changes since each line's last answer, by line and oldest first."""
    found: dict[tuple[int, str], list[tuple[int, Change]]] = defaultdict(list)
    for revision in Revision.objects.filter(order__in={one.line.order_id for one in line_states}):
        for change in revision.changes:
            found[revision.order_id, change["line"]].append((revision.number, change))
    return {
        one.line.pk: [
            change
            for revision_number, change in found[one.line.order_id, one.line.key]
            if revision_number > one.answered_revision
        ]
        for one in line_states
    }


def warnings(
    line: Line, found: Sequence[Change], answer: LineAnswer, units_priced: int
) -> list[Finding]:
    """One warning for each change, for a review. A cut in the cost also says what it loses."""
    texts = [f"Amazon changed it. {changes.in_words(one | {'line': ''})}." for one in found]
    units = line.eaches(answer.promised)
    if units and (cut := _cost_cut(line, found)):
        loss = amount(cut * units / units_priced, line.currency)
        texts.append(f"That is {loss} less for these {count(units, 'unit')}.")
    return [Finding.note(line.key, text) for text in texts]


def _cost_cut(line: Line, found: Sequence[Change]) -> Decimal | None:
    """By how much the cost has fallen, if it has and the two costs compare."""
    before = next((one["before"] for one in found if one["what"] == "cost"), "")
    cost, _, currency = before.partition(" ")
    if not cost or currency != line.currency or line.cost is None or line.weight_unit:
        return None
    return max(Decimal(cost) - line.cost, Decimal())
