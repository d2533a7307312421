"""Accepting a cost that differs from the agreed price.

It is stored apart from pins, so that the line's quantities go on following the stock.
"""

from collections.abc import Collection, Mapping

from django.db import transaction

from sellerhub.staff import audit
from sellerhub.staff.models import User
from vendor_orders.acknowledgements import drafts
from vendor_orders.models import Line, Pool
from vendor_orders.products import matching
from vendor_orders.workbench import manual_answers, proposals


def any_mismatch(pool: Pool, line_ids: Collection[int]) -> bool:
    """Whether one of these lines has a cost that is too far from the agreed price."""
    return any(want.agreed for want in proposals.propose(pool).wants if want.pk in line_ids)


def accept(pool: Pool, versions: Mapping[int, str], *, user: User) -> dict[int, str]:
    """Accept each mismatched cost among these lines, given with the version that the person saw.

    A pin on such a line keeps its quantities, and stands again if Amazon's change had stopped it.
    Returns the reason for each line whose cost was not accepted.
    """
    mistakes, renewed = {}, {}
    with transaction.atomic():
        pool.lock()
        lines = Line.objects.in_bulk(versions)
        matching.touch({line.order_id for line in lines.values()})  # which locks them
        for want in proposals.propose(pool).wants:
            if want.pk not in versions or not want.agreed:
                continue
            if manual_answers.has_order_changed(want, versions[want.pk]):
                mistakes[want.pk] = manual_answers.ORDER_CHANGED
                continue
            if want.pin and want.hold == proposals.OLD_PIN and want.version == versions[want.pk]:
                renewed[lines[want.pk]] = want.pin.values
            if want.is_cost_accepted:
                continue
            Line.objects.filter(pk=want.pk).update(accepted_cost=want.cost)
            text = (
                f"Accepted Amazon's price of {want.cost} {want.currency} on line {want.key}. "
                f"The agreed price is {want.agreed}."
            )
            audit.record(user=user, subject=want.order.subject, action="priced", text=text)
        drafts.replace(renewed, user=user)
    return mistakes


def take_back(pool: Pool, line_ids: Collection[int], *, user: User) -> None:
    """Make these lines wait for a decision on their price again."""
    with transaction.atomic():
        pool.lock()
        lines = Line.objects.filter(
            pk__in=line_ids, order__account__in=pool.accounts, accepted_cost__isnull=False
        )
        matching.touch(lines.values("order"))  # which locks them
        for line in lines.select_related("order"):
            text = f"Took back the acceptance of Amazon's price on line {line.key}."
            audit.record(user=user, subject=line.order.subject, action="priced", text=text)
        lines.update(accepted_cost=None)
