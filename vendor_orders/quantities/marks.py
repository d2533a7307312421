"""Marking units as shipped, for goods whose shipment notice is made outside SellerHub."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from django.db import transaction
from django.db.models import Sum
from django.utils import timezone

from sellerhub.bulk import Among
from sellerhub.errors import Problem
from sellerhub.outbox import states
from sellerhub.outbox.models import Submission
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.text import digest
from sellerhub.ui import words
from vendor_orders.models import Line, PurchaseOrder
from vendor_orders.models.departures import Departure, Mark
from vendor_orders.models.orders import SUBJECT_KIND
from vendor_orders.quantities import departures, to_ship
from vendor_orders.quantities.departures import Departed
from vendor_orders.quantities.to_ship import ToShip


class Packed(NamedTuple):
    """Units of a line that have not left, and that another app means to ship."""

    eaches: int
    where: str  # completes "packed in", such as "shipment S-12"


# Each gives, for these line ids, the units that it has packed. Those cannot be marked.
PACKED: list[Callable[[Collection[int]], Mapping[int, Packed]]] = []
# Each raises a Problem if the mark must stay, as when it is invoiced. Its POs are locked.
BEFORE_UNDO: list[Callable[[Mark], None]] = []
# Each hears, in the same transaction, of marks that were made, lowered or are about to be deleted.
AFTER_CHANGE: list[Callable[[Sequence[Mark]], None]] = []


class Markable(NamedTuple):
    """One line's quantities, and what stands in the way of marking it."""

    quantities: ToShip
    packed: Packed | None

    @property
    def most(self) -> int:
        """The most that can be marked. It includes units that only Amazon shows as shipped."""
        packed = self.packed.eaches if self.packed else 0
        return max(self.quantities.promised - self.quantities.shipped.recorded - packed, 0)

    @property
    def usual(self) -> int:
        """What marking the whole line takes: `most`, less a backorder that is not due yet."""
        one = self.quantities
        is_later = one.backordered_on is not None and one.backordered_on > timezone.localdate()
        return max(self.most - one.backordered, 0) if is_later else self.most


class Changed(Problem):
    """The POs are no longer as the person saw them."""

    def __init__(self) -> None:
        super().__init__(
            "Nothing more was marked: these POs were shipped, acknowledged or changed after you "
            "opened the page. Check what is left."
        )


def markable(orders: Sequence[PurchaseOrder]) -> list[Markable]:
    """Every line of these POs that has accepted or backordered units."""
    promised = [one for one in to_ship.of_orders(orders) if one.promised]
    packed = _packed([one.line.pk for one in promised])
    return [Markable(one, packed.get(one.line.pk)) for one in promised]


def version(orders: Sequence[PurchaseOrder]) -> str:
    """A digest that changes when these POs are revised, acknowledged or shipped."""
    shipped = Departure.objects.filter(line__order__in=[order.pk for order in orders])
    subjects = {(order.account_id, order.number) for order in orders}
    submitted = Submission.objects.filter(
        Among("subject_key", [order.number for order in orders]), subject_kind=SUBJECT_KIND
    ).exclude(state__in=states.VOID)
    rows = submitted.values_list("account", "subject_key", "pk")
    parts = (
        [(order.pk, order.revision) for order in orders],
        [row for row in rows if row[:2] in subjects],
        list(shipped.values_list("line", "source", "eaches")),
    )
    return digest(repr([sorted(part) for part in parts]))


def mark(
    lines: Sequence[Markable], eaches: Mapping[int, int], *, at: datetime, user: User, seen: str
) -> int:
    """Mark so many `eaches`, by line id, of these lines as shipped: all of them, or none.

    `seen` is the `version` of the lines' POs as the person saw them, so a second click marks
    nothing. The lines are read beforehand, to keep the transaction short.
    """
    with transaction.atomic():
        if version(departures.lock({one.quantities.line.order_id for one in lines})) != seen:
            raise Changed
        return mark_locked(lines, eaches, at=at, user=user)


def mark_locked(
    lines: Sequence[Markable], eaches: Mapping[int, int], *, at: datetime, user: User
) -> int:
    """Like `mark`, for a caller that has locked the POs. Returns the eaches marked."""
    chosen = {one.quantities.line: one for one in lines if eaches.get(one.quantities.line.pk)}
    packed = _packed([line.pk for line in chosen])
    for line, one in chosen.items():
        _require_room(one._replace(packed=packed.get(line.pk)), eaches[line.pk])
    if chosen:
        create({line: eaches[line.pk] for line in chosen}, at=at, user=user)
    return sum(eaches[line.pk] for line in chosen)


def create(eaches: Mapping[Line, int], *, at: datetime, user: User | None) -> list[Mark]:
    """Record one mark for each vendor code and ship-to. The caller has locked and checked."""
    groups = defaultdict[tuple[int, str, str], dict[int, int]](dict)
    by_order = Counter[PurchaseOrder]()
    for line, units in eaches.items():
        groups[line.order.account_id, line.order.vendor_code, line.order.ship_to][line.pk] = units
        by_order[line.order] += units
    made = Mark.objects.bulk_create(
        Mark(account_id=account, vendor_code=code, ship_to=ship_to, shipped_at=at, marked_by=user)
        for account, code, ship_to in groups
    )
    _record(dict(zip(made, groups.values(), strict=True)))
    day = words.day(timezone.localdate(at), year=True)
    texts = (
        (order.subject, f"Marked {words.count(units, 'unit')} as shipped on {day}.")
        for order, units in by_order.items()
    )
    audit.record_all(texts, user=user, action="marked_shipped")
    return made


def of_order(order: PurchaseOrder) -> list[tuple[Mark, int]]:
    """The PO's marks, oldest first, each with its eaches on this PO."""
    rows = Departure.objects.filter(line__order=order, mark__isnull=False)
    eaches = dict(rows.values_list("mark").annotate(Sum("eaches")))
    found = Mark.objects.filter(pk__in=eaches).select_related("marked_by").order_by("pk")
    return [(one, int(eaches[one.pk])) for one in found]


def undo(made: Mark, order: PurchaseOrder | None = None, *, user: User | None) -> int:
    """Take back a mark, or its part on one PO. Returns the eaches, or 0 if it was undone before."""
    rows = Departure.objects.filter(mark=made.pk)
    with transaction.atomic():
        locked = departures.lock(set(rows.values_list("line__order", flat=True)))
        kept, undone = {}, Counter[int]()
        for line_id, order_id, eaches in rows.values_list("line", "line__order", "eaches"):
            if order and order_id != order.pk:
                kept[line_id] = eaches
            else:
                undone[order_id] += eaches
        if not undone:
            return 0
        for check in BEFORE_UNDO:
            check(made)
        _record({made: kept})
        if not kept:
            Mark.objects.filter(pk=made.pk).delete()
        for one in locked:
            if one.pk in undone:
                text = f"Undid the mark of {words.count(undone[one.pk], 'unit')} as shipped."
                audit.record(user=user, subject=one.subject, action="unmarked_shipped", text=text)
    return undone.total()


def _record(eaches: Mapping[Mark, Mapping[int, int]]) -> None:
    departed = [
        Departed(made.source, units, made.shipped_at, made.pk, is_news=False)
        for made, units in eaches.items()
    ]
    departures.record(*departed)
    for listener in AFTER_CHANGE:
        listener(list(eaches))


def _packed(line_ids: Collection[int]) -> dict[int, Packed]:
    return {pk: packed for read in PACKED for pk, packed in read(line_ids).items()}


def _require_room(one: Markable, eaches: int) -> None:
    if eaches <= one.most:
        return
    line = one.quantities.line
    why = f"{one.quantities.promised:,} accepted, {one.quantities.shipped.recorded:,} shipped"
    if one.packed:
        why += f", {one.packed.eaches:,} packed in {one.packed.where}"
    raise Problem(
        f"PO {line.order}, line {line.key}: at most {words.count(one.most, 'unit')} can be marked "
        f"({why}). Nothing was marked."
    )
