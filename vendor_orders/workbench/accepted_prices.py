"""Accepting a cost that differs from the agreed price.

It is stored apart from manual answers, so that the line's quantities go on following the stock.
"""

from collections.abc import Collection, Mapping

from django.db import transaction

from sellerhub.staff import audit
from sellerhub.staff.models import User
from vendor_orders.acknowledgements import drafts
from vendor_orders.models import Line, Pool
from vendor_orders.products import matching
from vendor_orders.workbench import blockers, manual_answers, proposals


def any_mismatch(pool: Pool, line_ids: Collection[int]) -> bool:
    """Whether one of these lines has a cost that is too far from the agreed price."""
    return any(line.agreed for line in proposals.propose(pool).open_lines if line.pk in line_ids)


def accept(pool: Pool, versions: Mapping[int, str], *, user: User) -> dict[int, str]:
    """Accept each mismatched cost among these lines, given with the version that the person saw.

    A manual answer on such a line keeps its quantities, and is renewed if Amazon's change had
    blocked it. Returns the reason for each line whose cost was not accepted.
    """
    mistakes, renewed = {}, {}
    with transaction.atomic():
        pool.lock()
        lines = Line.objects.in_bulk(versions)
        matching.mark_changed({line.order_id for line in lines.values()})  # which locks them
        for line in proposals.propose(pool).open_lines:
            if line.pk not in versions or not line.agreed:
                continue
            if manual_answers.has_order_changed(line, versions[line.pk]):
                mistakes[line.pk] = manual_answers.ORDER_CHANGED
                continue
            if (
                line.manual
                and line.blocker == blockers.MANUAL_OUTDATED
                and line.version == versions[line.pk]
            ):
                renewed[lines[line.pk]] = line.manual.values
            if line.is_cost_accepted:
                continue
            Line.objects.filter(pk=line.pk).update(accepted_cost=line.cost)
            text = (
                f"Accepted Amazon's price of {line.cost} {line.currency} on line {line.key}. "
                f"The agreed price is {line.agreed}."
            )
            audit.record(user=user, subject=line.order.subject, action="priced", text=text)
        drafts.replace(renewed, user=user)
    return mistakes


def take_back(pool: Pool, line_ids: Collection[int], *, user: User) -> None:
    """Make these lines wait for a decision on their price again."""
    with transaction.atomic():
        pool.lock()
        lines = Line.objects.filter(
            pk__in=line_ids, order__account__in=pool.accounts, accepted_cost__isnull=False
        )
        matching.mark_changed(lines.values("order"))  # which locks them
        for line in lines.select_related("order"):
            text = f"Took back the acceptance of Amazon's price on line {line.key}."
            audit.record(user=user, subject=line.order.subject, action="priced", text=text)
        lines.update(accepted_cost=None)
