"""Shipments whose notice is made outside SellerHub: packed ones, and units marked on their POs."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from datetime import datetime
from operator import attrgetter

from django.db import transaction
from django.db.models import Min, Sum
from django.utils import timezone

from sellerhub.bulk import Among
from sellerhub.errors import Problem
from sellerhub.outbox import alerts, states
from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.ui import words
from vendor_orders.models import Departure, Mark
from vendor_orders.quantities import departures, marks
from vendor_orders.quantities.departures import Departed
from vendor_shipments.models import Shipment, Source
from vendor_shipments.models.shipments import DRAFT
from vendor_shipments.packing import carton_rows, locking, storing, unpacked
from vendor_shipments.planning import steps

# Amazon has no notice from SellerHub in these states, or may have none.
MARKABLE = (DRAFT, State.UNKNOWN, *states.VOID)
# Each is given a shipment, and the eaches by line id that a mark or its undoing would leave it
# with. It gives any reasons against that, such as that more are invoiced.
BEFORE_CHANGE: list[Callable[[Shipment, Mapping[int, int]], Iterable[str]]] = []


def mark(shipments: Sequence[Shipment], *, at: datetime, user: User | None) -> None:
    """Record that these shipments left at this time."""
    steps.take(shipments, lambda some: _mark(some, at, user), attrgetter("carton_count"), "Marked")


def _mark(shipments: Sequence[Shipment], at: datetime, user: User | None) -> None:
    ids = [one.pk for one in shipments]
    text = f"Marked as shipped on {words.day(timezone.localdate(at), year=True)}."
    with transaction.atomic():
        locked, departed = locking.lock(ids), []
        layouts = carton_rows.layouts(ids)
        for seen in shipments:
            one = locking.require_changeable(seen, locked.get(seen.pk))
            if one.state not in MARKABLE:
                raise Problem(f"Amazon has the notice of {one}, so nothing was marked.")
            eaches = layouts[one.pk].eaches_by_line
            _require_no_objection(one, eaches)
            departed.append(Departed(one.departure_source, eaches, at, is_news=False))
            one.is_marked, one.shipped_at, one.departed_at = True, at, at
            _save(one, "marked_shipped", text, user)
        departures.record(*departed)
        # Marking resolves a notice whose reply was lost, so its alert has nothing left to ask.
        notices = Submission.objects.filter(pk__in=[one.notice_id for one in locked.values()])
        notices.filter(state=State.UNKNOWN).update(dismissed_at=timezone.now())
        if any(one.notice_id for one in locked.values()):
            transaction.on_commit(alerts.refresh, robust=True)


def unmark(seen: Shipment, *, user: User) -> None:
    """Undo `mark`. The shipment is a draft again, unless a notice of it went to Amazon."""
    if seen.source == Source.MARK:
        if seen.mark:  # else its POs were pruned
            marks.undo(seen.mark, user=user)
        return
    with transaction.atomic():
        shipment = locking.lock([seen.pk]).get(seen.pk)
        if not shipment or not shipment.is_marked:
            return
        _require_no_objection(shipment, {})
        shipment.is_marked = False
        if not Submission.objects.about(shipment.subject).exclude(state=State.WITHDRAWN).exists():
            shipment.departed_at = shipment.shipped_at = None
            departures.take_back(shipment.departure_source)
        _save(shipment, "unmarked_shipped", "Undid the mark as shipped.", user)


def packed(line_ids: Collection[int]) -> dict[int, marks.Packed]:
    """The units that drafts hold, which cannot be marked on their POs."""
    held = unpacked.held_by_drafts(line_ids)
    rows = held.values_list("line").annotate(Sum("eaches"), Min("carton__shipment__identifier"))
    return {pk: marks.Packed(int(eaches), f"shipment {name}") for pk, eaches, name in rows}


def update_shipments(changed: Sequence[Mark]) -> None:
    """Keep one shipment without cartons for each mark, so that an invoice can bill it."""
    ids = [one.pk for one in changed]
    units = defaultdict[int, dict[str, int]](dict)
    rows = Departure.objects.filter(Among("mark", ids)).values_list("mark", "line__order__number")
    for mark_id, number, eaches in rows.annotate(Sum("eaches")):
        units[mark_id][number] = int(eaches)
    stored = {one.mark_id: one for one in Shipment.objects.filter(Among("mark", ids))}
    for one in changed:
        shipment = stored.get(one.pk) or _shipment_of(one)
        if by_order := units[one.pk]:
            shipment.eaches, shipment.po_numbers = sum(by_order.values()), sorted(by_order)
            shipment.updated_at = timezone.now()
            shipment.save()
        elif shipment.pk:
            shipment.delete()


def _shipment_of(made: Mark) -> Shipment:
    return Shipment(
        account_id=made.account_id,
        identifier=storing.new_identifier(),
        source=Source.MARK,
        mark=made,
        is_marked=True,
        vendor_code=made.vendor_code,
        ship_to=made.ship_to,
        shipped_at=made.shipped_at,
        departed_at=made.shipped_at,
    )


def _require_no_objection(shipment: Shipment, eaches: Mapping[int, int]) -> None:
    if reasons := [text for hook in BEFORE_CHANGE for text in hook(shipment, eaches)]:
        raise Problem(" ".join(reasons))


def _save(shipment: Shipment, action: str, text: str, user: User | None) -> None:
    shipment.revision, shipment.updated_at = shipment.revision + 1, timezone.now()
    shipment.save()
    audit.record(user=user, subject=shipment.subject, action=action, text=text)
