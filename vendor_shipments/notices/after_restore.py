"""Ending the pause of notices after a restore. Amazon cannot list those that it has."""

from collections.abc import Collection

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from sellerhub.bulk import in_turns
from sellerhub.staff.models import User
from sellerhub.ui.words import count
from vendor_shipments import pauses, queries
from vendor_shipments.models import Pause, Shipment
from vendor_shipments.notices import history, ship_dates
from vendor_shipments.planning import marking


def may_have_gone(pause: Pause) -> list[Shipment]:
    """The account's shipments whose first notice Amazon may have without our knowing."""
    unsent = Q(notice=None) | Q(notice__state__in=marking.MARKABLE)
    rows = list(queries.shipments().filter(unsent, account=pause.account_id, is_marked=False))
    histories = history.of_all([one.subject for one in rows])
    return sorted((one for one in rows if not histories[one.subject].taken), key=str)


def resume(pause: Pause, went: Collection[int], *, user: User | None) -> None:
    """Mark the shipments with these ids as shipped, so that no second notice goes, and go on.

    The pause ends last, so it still holds if this is cut short.
    """
    now, gone = timezone.now(), [one for one in may_have_gone(pause) if one.pk in went]
    for one in in_turns(gone):
        left_by = one.departed_at or ship_dates.latest(one.shipped_at or now)
        marking.mark([one], at=min(left_by, now), user=user)
    text = f"Resumed shipment notices after a restore, and marked {count(len(gone), 'shipment')}."
    with transaction.atomic():
        pauses.end(pause, text=text, user=user)
