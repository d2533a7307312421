"""Saving shipments with their cartons, under lock, so that no two hold the same accepted units."""

import secrets
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from django.db import IntegrityError, transaction
from django.utils import timezone

from sellerhub.errors import Problem
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.ui.words import count
from vendor_orders.models import Line
from vendor_orders.terms import vendor_codes
from vendor_shipments.models import Shipment
from vendor_shipments.packing import carton_rows, limits, locking, unpacked
from vendor_shipments.packing.layout import MOST_CARTONS, Layout
from vendor_shipments.packing.limits import LineProblem
from vendor_shipments.ssccs import issuing

_ID_CHARACTERS = "23456789ABCDEFGHJKMNPQRSTVWXYZ"  # none that is mistaken for another


@dataclass
class Packed:
    """A shipment to save: a new one, or a stored one at the revision that the person saw."""

    shipment: Shipment
    layout: Layout
    audit_text: str = ""  # left empty, it says what was packed


def new_identifier() -> str:
    """An id such as SH261230-7K3QXA. It is random, so that no restore makes one come again."""
    letters = "".join(secrets.choice(_ID_CHARACTERS) for _ in range(6))
    return f"SH{timezone.localdate():%y%m%d}-{letters}"


def save(
    packed: Sequence[Packed], *, user: User | None, ahead: unpacked.ReadAhead | None = None
) -> None:
    """Save all these shipments, or raise Problem and save none.

    A new shipment needs only its account: its vendor code, ship-to and freight terms are its POs'.
    A stored one is saved with every field as given, and its cartons are replaced. The number of
    queries does not depend on the number of cartons. `ahead` has their lines, to shorten the lock.
    """
    totals = [one.layout.eaches_by_line for one in packed]
    line_ids = set[int]().union(*totals)
    stored_ids = [one.shipment.pk for one in packed if one.shipment.pk]
    with transaction.atomic():
        locked = locking.lock(stored_ids, line_ids)
        ahead = ahead if ahead and ahead.is_current() else None
        lines = ahead.lines if ahead else unpacked.lines_with_orders(line_ids)
        for one, total in zip(packed, totals, strict=True):
            if one.shipment.pk:
                _keep_unrevised_fields(one.shipment, locked.get(one.shipment.pk))
            _fill_in(one, total, lines)
        before = carton_rows.layouts(stored_ids)
        room = ahead.free if ahead else None
        limits.require([(one.shipment, one.layout) for one in packed], before, lines, room)
        _keep_ssccs(packed, before)
        _issue_ssccs(packed)
        _save_shipments(packed, before)
        carton_rows.replace({one.shipment.pk: one.layout for one in packed}, lines, stored_ids)
        for one in packed:
            text = one.audit_text or f"Packed {summary(one.shipment)}."
            audit.record(user=user, subject=one.shipment.subject, action="packed", text=text)


def summary(shipment: Shipment) -> str:
    pallets = f" on {count(shipment.pallet_count, 'pallet')}" if shipment.pallet_count else ""
    return f"{count(shipment.eaches, 'unit')} in {count(shipment.carton_count, 'carton')}{pallets}"


def _keep_unrevised_fields(shipment: Shipment, stored: Shipment | None) -> None:
    """Copy the fields that change without a new revision, so that saving keeps them."""
    current = locking.require_changeable(shipment, stored)
    shipment.notice_id, shipment.departed_at = current.notice_id, current.departed_at
    shipment.printed_revision = current.printed_revision


def _fill_in(one: Packed, total: Counter[int], lines: Mapping[int, Line]) -> None:
    shipment, cartons = one.shipment, one.layout.cartons
    if not cartons or not all(carton.items for carton in cartons):
        raise Problem("A shipment needs at least one carton, and no carton can be empty.")
    if len(cartons) > MOST_CARTONS:
        raise Problem(
            f"A shipment holds {MOST_CARTONS:,} cartons at most, not {len(cartons):,}: split it."
        )
    if total.keys() - lines.keys():
        raise LineProblem("One of its PO lines no longer exists.")
    orders = list(dict.fromkeys(lines[pk].order for pk in total))
    first = orders[0]
    for order in orders:
        if order.account_id != shipment.account_id:
            raise LineProblem(f"PO {order} belongs to another account.")
        for what, ours, theirs in (
            ("ship-to", first.ship_to, order.ship_to),
            ("vendor code", first.vendor_code, order.vendor_code),
        ):
            if ours != theirs:
                raise LineProblem(
                    f"A shipment has one {what}, but PO {first} has {ours or 'none'} "
                    f"and PO {order} has {theirs or 'none'}.",
                )
    shipment.identifier = shipment.identifier or new_identifier()
    if not shipment.departed_at:
        if shipment.pk and shipment.ship_to != first.ship_to:
            shipment.packed_revision = shipment.revision + 1
        shipment.vendor_code, shipment.ship_to = first.vendor_code, first.ship_to
        shipment.is_collect = any(order.is_collect for order in orders)
    shipment.po_numbers = sorted(order.number for order in orders)
    shipment.carton_count, shipment.pallet_count = len(cartons), len(one.layout.pallets)
    shipment.eaches = total.total()


def _keep_ssccs(packed: Sequence[Packed], before: Mapping[int, Layout]) -> None:
    """Record the SSCCs that are new to each shipment. A carton that a split moves keeps its own."""
    had = [set(before[one.shipment.pk].ssccs if one.shipment.pk else ()) for one in packed]
    dropped = set[str]()
    for one, old in zip(packed, had, strict=True):
        if not one.shipment.departed_at:
            dropped |= old.difference(one.layout.ssccs)
    if dropped:
        issuing.release(dropped)
    for one, old in zip(packed, had, strict=True):
        codes = one.layout.ssccs
        if twice := [code for code, times in Counter(codes).items() if times > 1]:
            raise issuing.SsccsInUse(dict.fromkeys(twice, "another carton of this shipment"))
        if moved := dropped.intersection(codes):
            issuing.move(moved, one.shipment)
            dropped -= moved
        if added := set(codes) - old - moved:
            issuing.keep(added, one.shipment)


def _issue_ssccs(packed: Sequence[Packed]) -> None:
    """Give an SSCC to each carton and pallet that has none, where there is a GS1 prefix."""
    by_account, by_prefix = defaultdict(list), defaultdict(list)
    for one in packed:
        if _missing(one.layout):
            by_account[one.shipment.account_id].append(one)
    for account_id, group in by_account.items():
        terms = vendor_codes.of(account_id, {one.shipment.vendor_code for one in group})
        for one in group:
            by_prefix[terms[one.shipment.vendor_code].gs1_prefix].append(one)
    by_prefix.pop("", None)
    for prefix, group in sorted(by_prefix.items()):
        wanted = [one.shipment for one in group for _ in range(_missing(one.layout))]
        codes = iter(issuing.issue(prefix, wanted))
        for one in group:
            old = one.layout
            one.layout = Layout(
                tuple(box if box.sscc else box._replace(sscc=next(codes)) for box in old.cartons),
                {name: old.pallet_ssccs.get(name) or next(codes) for name in old.pallets},
            )


def _missing(layout: Layout) -> int:
    return len(layout.cartons) + len(layout.pallets) - len(layout.ssccs)


def _save_shipments(packed: Sequence[Packed], before: Mapping[int, Layout]) -> None:
    new = [one.shipment for one in packed if not one.shipment.pk]
    for one in packed:
        shipment = one.shipment
        shipment.has_ssccs = not _missing(one.layout)
        if shipment.pk:
            shipment.revision, shipment.updated_at = shipment.revision + 1, timezone.now()
            if _on_labels(one.layout) != _on_labels(before[shipment.pk]):
                shipment.packed_revision = shipment.revision
            shipment.save()
    try:
        Shipment.objects.bulk_create(new)
    except IntegrityError:
        raise locking.Changed(f"Someone else made shipment {new[0]} just now.") from None


def _on_labels(layout: Layout) -> object:
    return [(one.items, one.pallet, one.sscc) for one in layout.cartons], layout.ssccs
