"""Changing a stored shipment. Each function takes it at the revision that the person saw."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from operator import attrgetter

from django.db import transaction
from django.utils import timezone
from django.utils.text import get_text_list

from sellerhub.errors import Problem
from sellerhub.outbox import alerts
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.ui.words import count
from vendor_shipments.models import Shipment
from vendor_shipments.packing import carton_rows, cartons, locking, storing
from vendor_shipments.packing.cartons import Sizes
from vendor_shipments.packing.layout import MOST_CARTONS, Layout
from vendor_shipments.packing.storing import Packed
from vendor_shipments.planning import steps
from vendor_shipments.ssccs import issuing


def layout_of(shipment: Shipment) -> Layout:
    return carton_rows.layouts([shipment.pk])[shipment.pk]


def repack(shipment: Shipment, layout: Layout, *, user: User) -> None:
    """Save another packing of the same units."""
    storing.save([Packed(shipment, layout, "Changed how it is packed.")], user=user)


def update(shipment: Shipment, *, user: User) -> None:
    """Give it its POs' present ship-to and freight terms, and the SSCCs that it lacks."""
    text = "Updated its ship-to and SSCCs."
    storing.save([Packed(shipment, layout_of(shipment), text)], user=user)


def resize(shipment: Shipment, eaches: Mapping[int, int], sizes: Sizes, *, user: User) -> None:
    """Set the eaches of these lines. What is taken out can be planned again."""
    layout = layout_of(shipment)
    fewer, more = layout.eaches_by_line - Counter(eaches), Counter(eaches) - layout.eaches_by_line
    if sum(cartons.fill(units, sizes[pk]).cartons for pk, units in more.items()) > MOST_CARTONS:
        raise Problem(f"A shipment holds {MOST_CARTONS:,} cartons at most.")
    rest, _ = cartons.take_out(layout, cartons.share_of_units(layout, fewer))
    changes = (("Took out", fewer), ("Added", more))
    text = " ".join(f"{verb} {count(units.total(), 'unit')}." for verb, units in changes if units)
    storing.save([Packed(shipment, cartons.add(rest, more, sizes), text)], user=user)


def split(shipment: Shipment, moved: Mapping[int, int] | range, *, user: User) -> Shipment:
    """Move so many eaches of each line, or a range of cartons, to a new shipment. Returns that."""
    if shipment.departed_at:
        raise Problem(f"{shipment} has left, so it cannot be split.")
    layout = layout_of(shipment)
    if isinstance(moved, range):
        rest, taken = cartons.take_out(layout, cartons.share_of_cartons(layout, moved))
    else:
        rest, taken = cartons.take_out(layout, cartons.share_of_units(layout, moved))
    if not (rest.cartons and taken.cartons):
        raise Problem("To split it, move some of it: neither all nor nothing.")
    new = Shipment(
        account=shipment.account,
        identifier=storing.new_identifier(),
        ship_from=shipment.ship_from,
        mode=shipment.mode,
        is_stackable=shipment.is_stackable,
    )
    units = count(taken.eaches_by_line.total(), "unit")
    both = [
        Packed(shipment, rest, f"Moved {units} to {new}."),
        Packed(new, taken, f"Split from {shipment}, with {units}."),
    ]
    storing.save(both, user=user)
    return new


def set_details(
    seen: Shipment, values: Mapping[str, object], tracking: Sequence[str] | None, *, user: User
) -> None:
    """Set these fields, and the cartons' tracking numbers in order unless they are None."""
    names = [str(Shipment._meta.get_field(name).verbose_name) for name in values]  # type: ignore[union-attr]
    if tracking is not None:
        names.append("tracking numbers")
    text = f"Changed: {get_text_list(list(names), 'and')}."
    with transaction.atomic():
        shipment = locking.for_change(seen)
        for name, value in values.items():
            setattr(shipment, name, value)
        if "ship_from" in values or ("bill_of_lading" in values and shipment.pallet_count):
            shipment.packed_revision = shipment.revision + 1
        if tracking is None:
            shipment.revision, shipment.updated_at = shipment.revision + 1, timezone.now()
            shipment.save()
            audit.record(user=user, subject=shipment.subject, action="changed", text=text)
        else:
            storing.save(
                [Packed(shipment, _tracked(layout_of(shipment), tracking), text)], user=user
            )


def delete(shipments: Sequence[Shipment], *, user: User | None) -> None:
    """Delete these drafts. Their units can be planned again, and get new SSCCs."""
    steps.take(shipments, lambda some: _delete(some, user), attrgetter("carton_count"), "Deleted")


def _delete(shipments: Sequence[Shipment], user: User | None) -> None:
    ids = [one.pk for one in shipments]
    with transaction.atomic():
        locked = locking.lock(ids)
        for seen in shipments:
            shipment = locking.require_changeable(seen, locked.get(seen.pk))
            if shipment.departed_at:
                raise Problem(f"{shipment} has left, so nothing was deleted.")
            text = f"Deleted the draft, which held {storing.summary(shipment)}."
            audit.record(user=user, subject=shipment.subject, action="deleted", text=text)
        for layout in carton_rows.layouts(ids).values():
            issuing.release(layout.ssccs)
        carton_rows.delete(ids)
        Shipment.objects.filter(pk__in=ids).delete()
        if any(one.notice_id for one in locked.values()):  # a withdrawn notice has an alert
            transaction.on_commit(alerts.refresh, robust=True)


def _tracked(layout: Layout, tracking: Sequence[str]) -> Layout:
    numbers = iter(tracking)
    boxes = (carton._replace(tracking_number=next(numbers, "")) for carton in layout.cartons)
    return replace(layout, cartons=tuple(boxes))
