"""The locks that changes to shipments take, always in this order: POs, shipments, SSCC counters."""

from collections.abc import Collection

from sellerhub.bulk import Among
from sellerhub.errors import Problem
from vendor_orders.models import Line
from vendor_orders.quantities import departures
from vendor_shipments.models import Content, Shipment


class Changed(Problem):
    """The shipment is not as the person saw it."""


def lock(shipment_ids: Collection[int], line_ids: Collection[int] = ()) -> dict[int, Shipment]:
    """Lock the POs of these shipments and lines, then the shipments. Returns those, read afresh."""
    packed = Content.objects.filter(Among("carton__shipment", shipment_ids))
    order_ids = {
        *packed.exclude(line=None).values_list("line__order", flat=True).distinct(),
        *Line.objects.filter(Among("pk", line_ids)).order_by().values_list("order", flat=True),
    }
    departures.lock(order_ids)
    rows = Shipment.objects.filter(Among("pk", shipment_ids)).order_by("pk")
    return {one.pk: one for one in rows.select_for_update(of=["self"])}


def require_changeable(seen: Shipment, stored: Shipment | None) -> Shipment:
    """Return the locked shipment, if it is still at the revision that was seen and may change."""
    if not stored:
        raise Changed(f"Shipment {seen} was deleted just now, so nothing was changed.")
    if stored.is_being_sent:
        raise Changed(
            f"The notice of {seen} is being sent, so nothing was changed. "
            "Wait for it, or withdraw it."
        )
    if stored.is_marked:
        raise Changed(f"{seen} is marked as shipped, so nothing was changed. Undo that first.")
    if stored.revision != seen.revision:
        raise Changed(
            f"{seen} was changed after you opened it, so nothing was changed now. "
            "Check it, and try again."
        )
    return stored


def for_change(seen: Shipment) -> Shipment:
    return require_changeable(seen, lock([seen.pk]).get(seen.pk))
