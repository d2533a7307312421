"""Lines that Amazon has changed since their last answer: what changed, and what was promised."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from sellerhub.ui.words import count
from vendor_orders.acknowledgements.line_state import Standing
from vendor_orders.acknowledgements.preflight import Finding
from vendor_orders.line_values import LineAnswer
from vendor_orders.models import Line, Revision
from vendor_orders.sync import changes
from vendor_orders.sync.changes import Change


def unanswered_changes(standings: Sequence[Standing]) -> dict[int, list[Change]]:
    """Amazon's changes since each line's last answer, by line and oldest first."""
    found: dict[tuple[int, str], list[tuple[int, Change]]] = defaultdict(list)
    for revision in Revision.objects.filter(order__in={one.line.order_id for one in standings}):
        for change in revision.changes:
            found[revision.order_id, change["line"]].append((revision.number, change))
    return {
        one.line.pk: [
            change
            for revision_number, change in found[one.line.order_id, one.line.key]
            if revision_number > one.answered_revision
        ]
        for one in standings
    }


def warnings(line: Line, found: Sequence[Change], answer: LineAnswer) -> list[Finding]:
    """One warning for each change, for a review. A cut in the cost also says what it loses."""
    texts = [f"Amazon changed it. {changes.in_words(one | {'line': ''})}." for one in found]
    units = line.eaches(answer.promised)
    if units and (cut := _cost_cut(line, found)):
        loss = f"{cut * units:,.2f} {line.currency}"
        texts.append(f"That is {loss} less for these {count(units, 'unit')}.")
    return [Finding(1, line.key, text, blocks=False) for text in texts]


def _cost_cut(line: Line, found: Sequence[Change]) -> Decimal | None:
    """By how much the cost of one unit has fallen, if it has and the two costs compare."""
    before = next((one["before"] for one in found if one["what"] == "cost"), "")
    amount, _, currency = before.partition(" ")
    if not amount or currency != line.currency or line.cost is None or line.weight_unit:
        return None
    return max(Decimal(amount) - line.cost, Decimal())


def last_answer(one: Standing) -> LineAnswer | None:
    """The answer that stands, in the line's present unit. None if its quantities are unknown.

    Amazon may change the case size after an answer. What was promised is the units, so they
    are counted again in whole cases of the new size.
    """
    answer, size = one.in_force, one.line.ordered.eaches_per_unit
    if not answer or not size or not one.changed_since_answer:
        return answer
    if not one.current:
        return _from_vendor_central(one.line, size)
    size_then = one.current.answer.eaches_per_unit or size
    accepted, promised, total = (
        amount * size_then // size for amount in (answer.accepted, answer.promised, answer.total)
    )
    return replace(
        answer, accepted=accepted, backordered=promised - accepted, rejected=total - promised
    )


def _from_vendor_central(line: Line, size: int) -> LineAnswer | None:
    recorded = line.eaches(line.record_accepted)
    accepted = recorded if line.outside_eaches is None else line.outside_eaches
    if accepted is None:
        return None
    rejected = line.record.known_rejected
    if rejected is None or (rejected and accepted != recorded):
        # The record leaves it out, or has it in the old unit. It is the rest of the order then.
        ordered = line.ordered.eaches if line.eaches_before is None else line.eaches_before
        rejected = max((ordered or 0) // size - accepted // size, 0)
    return LineAnswer(accepted=accepted // size, rejected=rejected, cost=line.cost)
