"""Submitting a notice, which is when its shipment departs."""

import functools

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from sellerhub.errors import Problem
from sellerhub.outbox import actions
from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State
from sellerhub.staff.models import User
from sellerhub.ui.words import some
from vendor_orders.quantities import departures
from vendor_orders.quantities.departures import Departed
from vendor_shipments.models import SUBJECT_KIND, Shipment
from vendor_shipments.notices import notice as notices
from vendor_shipments.notices import payload, preflight
from vendor_shipments.notices.history import KIND
from vendor_shipments.notices.notice import Notice
from vendor_shipments.packing import locking, storing


def submit(seen: Shipment, *, previous: int, user: User | None) -> Submission:
    """Queue the shipment's notice, or its correction, and record its departure.

    `seen` has the revision that the person saw, and `previous` is the last notice that they saw,
    so a second click raises AlreadySubmitted. Any other Problem also means that nothing changed.
    """
    with transaction.atomic():
        stored = locking.lock([seen.pk]).get(seen.pk)
        actions.require_latest(seen.subject, previous)
        shipment = locking.require_changeable(seen, stored)
        notice = notices.of(shipment)
        if notice.is_up_to_date:
            raise Problem("Amazon already has its notice, and nothing has changed since.")
        preflight.require(notice)
        submission = actions.submit(
            kind=KIND,
            subject=shipment.subject,
            previous=previous,
            revision=shipment.revision,
            payload={"confirmation": payload.confirmation(notice), "eaches": notice.eaches},
            summary=summary(notice),
            user=user,
        )
        departures.record(Departed(shipment.departure_source, notice.eaches, notice.gone_by))
        Shipment.objects.filter(pk=shipment.pk).update(
            notice=submission,
            departed_at=notice.gone_by,
            shipped_at=shipment.shipped_at and notice.left_at,
            updated_at=notice.now,
        )
    return submission


def summary(notice: Notice) -> str:
    shipment = notice.shipment
    what = "Corrected notice" if notice.is_replacement else "Notice"
    orders = some("PO", shipment.po_numbers)
    return f"{what} of {storing.summary(shipment)} to {shipment.ship_to}, for {orders}."


@functools.cache  # building it takes longer than running it
def _unsent() -> QuerySet[Shipment]:
    """The shipments that count as having left, although all their notices were withdrawn."""
    went = Submission.objects.filter(
        account=OuterRef("account"), subject_kind=SUBJECT_KIND, subject_key=OuterRef("identifier")
    ).exclude(state=State.WITHDRAWN)
    withdrawn = Submission.objects.filter(state=State.WITHDRAWN, kind=KIND)
    return Shipment.objects.filter(
        ~Exists(went), notice__in=withdrawn, departed_at__isnull=False, is_marked=False
    )


def take_back_withdrawn(**_: object) -> None:
    """Make a draft again of each shipment whose notices were all withdrawn before they went.

    A withdrawn correction leaves the departure as it was corrected, since that is what left.
    """
    if ids := list(_unsent().values_list("pk", flat=True)):
        with transaction.atomic():
            still = _unsent().filter(pk__in=locking.lock(ids))
            departures.take_back(*(one.departure_source for one in still))
            still.update(departed_at=None, updated_at=timezone.now())
