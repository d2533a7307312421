"""Importing alias files, which give the warehouse's own numbers for orders."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from seller_orders import codes, file_columns
from seller_orders.models import Alias, Order, Scan
from sellerhub import bulk, scope
from sellerhub.bulk import Among
from sellerhub.errors import Problem
from sellerhub.imports.staging import without_garbage_collection
from sellerhub.sheets.cells import Row
from sellerhub.sheets.kinds import FileKind, Role, Words, has_digit
from sellerhub.sheets.reading import Table
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.subjects import Subject
from sellerhub.ui.words import count

# Warehouses use numbers again, so an older scan was of some other parcel.
SCANNED_WITHIN = timedelta(days=7)
SCANS_AT_ONCE = 200

# Every one of these that a file has gives an alias.
_NUMBERS = {
    "alias": Role("Alias", ["Alias", "Barcode", "Scan code"]),
    "tracking": file_columns.TRACKING,
    "warehouse": Role(
        "Warehouse number",
        [
            "Warehouse number",
            "Warehouse order number",
            "Warehouse order id",
            "Warehouse id",
            "Warehouse reference",
            "WMS number",
            "WMS order id",
            "Internal order number",
            "Merchant order id",
            "Order number",
            Words("warehouse|wms|3pl|internal|sales", "order", "number|id|reference|ref"),
        ],
        unless="line|item",
        fits=has_digit,
    ),
    "parcel": Role(
        "Parcel number",
        ["Parcel number", "Parcel id", "Package id", "Shipment number", "Shipment id"],
    ),
    "pick": Role(
        "Pick ticket",
        [
            "Pick ticket",
            "Pick number",
            "Packing slip",
            "Packing slip number",
            Words("pick ticket|packing slip"),
        ],
        unless="date|time|at|printed|status|url",
        fits=has_digit,
    ),
}
KIND = FileKind("aliases", {"order": file_columns.ORDER, **_NUMBERS}, file_columns.MOST_ROWS)


@dataclass(frozen=True)
class Line:
    number: int
    order_id: str = ""
    aliases: Sequence[str] = ()
    error: str = ""


@dataclass(frozen=True)
class Change:
    code: str
    order_ids: list[str]
    before: list[str]
    unknown: list[str]  # of its orders, those that SellerHub does not know yet

    @property
    def note(self) -> str:
        """What the preview points out about this change, or ""."""
        notes = [f"Until now it meant {', '.join(self.before)}."] if self.before else []
        if self.unknown:
            which = ", ".join(self.unknown) if len(self.order_ids) > 1 else "the order"
            notes.append(f"SellerHub does not know {which} yet.")
        return " ".join(notes)


@dataclass
class Plan:
    changes: list[Change] = field(default_factory=list)
    orders_by_code: dict[str, set[str]] = field(default_factory=dict)  # changed or not
    errors: list[str] = field(default_factory=list)

    @property
    def unchanged(self) -> int:
        return len(self.orders_by_code) - len(self.changes)


def read(table: Table) -> list[Line]:
    if not table.columns.keys() & _NUMBERS.keys():
        raise table.unclear(
            f"{table.name} has no column headed “Tracking number”, “Warehouse number” or “Alias”. "
            f"Row {table.header.number} has {', '.join(table.labels[:12])[:300]}: choose the right "
            "column, or give it such a heading.",
            "alias",
        )
    return [_line(table, row) for row in table.rows]


def _line(table: Table, row: Row) -> Line:
    try:
        order_id = file_columns.order_id(table, row)
        found = [code for role in _NUMBERS if (code := _alias(table, row, role))]
    except Problem as problem:
        return Line(row.number, error=file_columns.by_row(table, problem))
    if not found:
        return Line(row.number, error=f"Row {row.number}: it has no alias. Fill one in.")
    return Line(row.number, order_id, [one for one in found if codes.as_order_id(one) != order_id])


def _alias(table: Table, row: Row, role: str) -> str:
    """Return "" for a word such as "pending" in place of a tracking number."""
    code = file_columns.code(table, row, role)
    return code if role != "tracking" or any(map(str.isdigit, code)) else ""


def plan(lines: Sequence[Line]) -> Plan:
    """Work out the changes. The file replaces what a number meant, as warehouses reuse numbers."""
    orders = Order.objects.filter(order_id__in={line.order_id for line in lines})
    known = set(orders.values_list("order_id", flat=True))
    if not scope.sees_all():  # an order that is not known yet may turn out to be anyone's
        lines = [line if line.error or line.order_id in known else _refuse(line) for line in lines]
    wanted, stored = defaultdict(set), defaultdict(set)
    for line in lines:
        for code in line.aliases:
            wanted[code].add(line.order_id)
    for code, order_id in Alias.objects.filter(code__in=wanted).values_list("code", "order_id"):
        stored[code].add(order_id)
    changes = [
        Change(code, sorted(order_ids), sorted(stored[code]), sorted(order_ids - known))
        for code, order_ids in wanted.items()
        if order_ids != stored[code]
    ]
    return Plan(changes, dict(wanted), [line.error for line in lines if line.error])


def _refuse(line: Line) -> Line:
    error = "none of your accounts has this order. If it is new, upload the file again later."
    return Line(line.number, error=f"Row {line.number}: {error}")


def apply(lines: Sequence[Line], *, user: User | None) -> Plan:
    planned = plan(lines)
    if changes := planned.changes:
        rows = [{"code": one.code, "order_id": pk} for one in changes for pk in one.order_ids]
        text = f"Imported {count(len(changes), 'alias', 'aliases')}."
        subject = Subject(None, "aliases", "")
        with without_garbage_collection(), transaction.atomic():
            Alias.objects.filter(Among("code", [one.code for one in changes])).delete()
            bulk.write(Alias, rows)
            audit.record(user=user, subject=subject, action="imported", text=text)
    _adopt_scans(planned.orders_by_code)
    return planned


@scope.everything()  # whoever scanned it, the parcel is packed
def _adopt_scans(orders: Mapping[str, set[str]]) -> None:
    """Link recent scans of these numbers to their orders, which then count as packed.

    Numbers that were known already count too, so importing again completes an interrupted import.
    """
    unlinked = Scan.objects.filter(order_id="", at__gt=timezone.now() - SCANNED_WITHIN)
    for ids in bulk.in_turns(bulk.id_batches(unlinked, SCANS_AT_ONCE)):
        with transaction.atomic():
            for scan in unlinked.filter(pk__in=ids):
                named = (orders[one] for one in codes.interpretations(scan.code) if one in orders)
                for order_id in sorted(next(named, ())):
                    scan.order_id = order_id
                    scan.save()
                    scan.pk = None  # any further order in the parcel gets a copy
