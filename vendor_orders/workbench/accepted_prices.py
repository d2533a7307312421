"""Accepting a cost that differs from the agreed price.

It is stored apart from manual answers, so that the line's quantities go on following the stock.
"""

from collections.abc import Collection, Mapping, Sequence

from django.db import transaction
from django.db.models import F

from sellerhub.bulk import batches, in_turns
from sellerhub.staff import audit
from sellerhub.staff.models import User
from vendor_orders.acknowledgements import drafts
from vendor_orders.models import Line, Pool
from vendor_orders.products import matching
from vendor_orders.workbench import blockers, manual_answers, proposals
from vendor_orders.workbench.basis import LINES_AT_ONCE, Basis, Outdated, until_settled
from vendor_orders.workbench.open_lines import OpenLine


def any_mismatch(pool: Pool, line_ids: Collection[int]) -> bool:
    """Whether one of these lines has a cost that is too far from the agreed price."""
    return any(line.agreed for line in proposals.propose(pool).open_lines if line.pk in line_ids)


def accept(pool: Pool, versions: Mapping[int, str], *, user: User) -> dict[int, str]:
    """Accept each mismatched cost among these lines, given with the version that the person saw.

    A manual answer on such a line keeps its quantities, and is renewed if Amazon's change had
    blocked it. Returns the reason for each line whose cost was not accepted.
    """
    try:
        return until_settled(lambda: _accept(pool, versions, user))
    except Outdated as problem:
        return dict.fromkeys(versions, str(problem))


def _accept(pool: Pool, versions: Mapping[int, str], user: User) -> dict[int, str]:
    rows = Line.objects.filter(pk__in=versions)
    basis = Basis(pool, set(rows.values_list("order", flat=True)))
    mistakes, to_accept = {}, []
    for line in proposals.propose(pool).open_lines:
        if line.pk not in versions or not line.agreed:
            continue
        if manual_answers.has_order_changed(line, versions[line.pk]):
            mistakes[line.pk] = manual_answers.ORDER_CHANGED
        else:
            to_accept.append(line)
    stored = rows.in_bulk()
    for batch in in_turns(batches(to_accept, LINES_AT_ONCE)):
        renewed = {
            stored[line.pk]: line.manual.values
            for line in batch
            if line.manual and line.blocker == blockers.MANUAL_OUTDATED
            if line.version == versions[line.pk]
        }
        with basis.locked({line.order.pk for line in batch}):
            _note_accepted([line for line in batch if not line.is_cost_accepted], user)
            drafts.replace(renewed, user=user)
    return mistakes


def _note_accepted(lines: Sequence[OpenLine], user: User) -> None:
    Line.objects.filter(pk__in=[line.pk for line in lines]).update(accepted_cost=F("cost"))
    texts = (
        (
            line.order.subject,
            f"Accepted Amazon's price of {line.cost} {line.currency} on line {line.key}. "
            f"The agreed price is {line.agreed}.",
        )
        for line in lines
    )
    audit.record_all(texts, user=user, action="priced")


def take_back(pool: Pool, line_ids: Collection[int], *, user: User) -> None:
    """Make these lines wait for a decision on their price again."""
    with transaction.atomic():
        pool.lock()
        lines = Line.objects.filter(
            pk__in=line_ids, order__account__in=pool.accounts, accepted_cost__isnull=False
        )
        matching.mark_changed(lines.values("order"))  # which locks them
        texts = (
            (line.order.subject, f"Took back the acceptance of Amazon's price on line {line.key}.")
            for line in lines.select_related("order")
        )
        audit.record_all(texts, user=user, action="priced")
        lines.update(accepted_cost=None)
