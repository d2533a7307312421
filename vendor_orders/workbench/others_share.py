"""Keeping a person who sees part of a pool from taking, by hand, the other accounts' share."""

from collections.abc import Mapping

from vendor_orders.acknowledgements import drafts
from vendor_orders.line_values import LineAnswer
from vendor_orders.models import Line
from vendor_orders.workbench import proposals
from vendor_orders.workbench.pool_proposal import Proposal

KEPT = (
    "Not saved: those units are kept for other accounts' POs. Lower another of your lines, or ask "
    "someone who sees them all."
)


def taking(proposal: Proposal, answers: Mapping[Line, LineAnswer | None]) -> list[Line]:
    """The lines whose new manual answers would raise them at the cost of accounts out of scope.

    The others' share is what they would get if no visible line were set by hand, so a person can
    move units among their own lines. It is less if someone who sees all has already lowered it.
    """
    if not proposal.kept_for_others:
        return []
    pool, shown = proposal.pool, {line.pk: line for line in proposal.open_lines}
    unsaved = {
        line.pk: drafts.row(line, one, None) if one else None for line, one in answers.items()
    }
    after = proposals.propose(pool, unsaved_answers=unsaved).kept_for_others
    lowered = {pk for pk, units in proposal.kept_for_others.items() if after.get(pk, 0) < units}
    if not lowered:
        return []
    by_rule = proposals.propose(pool, unsaved_answers=dict.fromkeys(shown)).kept_for_others
    too_low = {pk for pk in lowered if after.get(pk, 0) < by_rule.get(pk, 0)}
    return [
        line
        for line, answer in answers.items()
        if (position := proposal.position(shown[line.pk])) and position.product.pk in too_low
        if answer and answer.accepted > (shown[line.pk].answer or LineAnswer()).accepted
    ]
