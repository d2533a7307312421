"""Merging one PO of an export into the stored PO. Makes no queries."""

from collections import Counter
from collections.abc import Sequence
from datetime import UTC, date, datetime, time

from django.utils import timezone

from sellerhub.errors import Problem
from sellerhub.spapi.vendor_shapes import Details, Item, Order, Party, Price
from vendor_orders.line_values import Record
from vendor_orders.models import Line, PurchaseOrder, Revision
from vendor_orders.po_exports.rows import Export, ExportOrder, ExportRow, SavedRows, Status
from vendor_orders.sync import merge, pairing, po_totals
from vendor_orders.sync.changes import Change

Pairs = list[tuple[ExportRow, Line | None]]


def pair(export: Export, read: ExportOrder, lines: Sequence[Line]) -> Pairs:
    """Each row with its stored line. Raises a Problem if a row could be either of two lines."""
    pairs = list(zip(read.rows, pairing.pair(lines, read.rows), strict=True))
    stored, given = Counter(line.asin for line in lines), Counter(row.asin for row in read.rows)
    for row, line in pairs:
        if (
            line
            and given[row.asin] < stored[row.asin]
            and line.ordered.eaches != row.ordered.eaches
        ):
            raise Problem(
                f"{export.name}, row {row.number}: PO {read.number} has {row.asin} on "
                f"{stored[row.asin]} lines, and this row could be more than one of them. Export "
                "all the lines of that PO."
            )
    return pairs


def is_behind(order: PurchaseOrder, pairs: Pairs) -> bool:
    """Whether the rows show the PO at an earlier stage than is stored, as an older file would."""
    if order.is_closed and any(row.status is not Status.CLOSED for row, _ in pairs):
        return True
    return any(line and _is_row_behind(row, line) for row, line in pairs)


def _is_row_behind(row: ExportRow, line: Line) -> bool:
    if line.record_accepted and not row.is_answered and not row.accepted:
        return True
    counts = ((row.received, line.received_eaches), (row.asn, line.asn_eaches))
    return any(new is not None and (row.eaches(new) or 0) < (old or 0) for new, old in counts)


def note_asn(row: ExportRow, line: Line, now: datetime) -> bool:
    """Keep the row's ASN quantity with the time of its import. Returns whether it is new."""
    eaches = row.eaches(row.asn)
    if eaches is None or eaches == line.asn_eaches:
        return False
    line.asn_eaches, line.asn_imported_at = eaches, now
    return True


def update(
    order: PurchaseOrder,
    lines: list[Line],
    export: Export,
    read: ExportOrder,
    pairs: Pairs,
    now: datetime,
) -> list[Revision]:
    """Update `order` and `lines` in place. A line that the file leaves out stays as it is."""
    is_new = not order.revision
    new_keys = iter(range(len(lines) + 1, len(lines) + len(pairs) + 1))
    rows = {line.key if line else str(next(new_keys)): row for row, line in pairs}
    merged = merge.merge(
        order, lines, _as_order(order, lines, export, read, rows), read_at=None, now=now
    )
    revisions = [merged.revision] if merged.revision else []
    # An export dates no acknowledgement, receipt or closing, so each counts from its import. For
    # a PO that is first seen after its window, that would reserve stock which left long ago.
    at = min(now, order.window_end or now) if is_new else now
    answers = []
    for line in lines:
        if row := rows.get(line.key):
            line.vendor_sku = row.vendor_sku or line.vendor_sku
            answers += _note_answer(row, line, at)
            _note_received(row, line, at)
            note_asn(row, line, now)
            if row.is_answered and row.cancelled is not None:
                line.cancelled_eaches = row.eaches(row.cancelled)
    if answers and not is_new:
        order.revision += 1
        title = "The PO was acknowledged in Vendor Central."
        revisions.append(
            Revision(order=order, number=order.revision, at=now, title=title, changes=answers)
        )
    if (state := _state(lines, read)) != order.state:
        order.state, order.state_changed_at = state, None if state == "New" else at
    po_totals.refresh(order, lines, {})
    return revisions


def _as_order(
    order: PurchaseOrder,
    lines: Sequence[Line],
    export: Export,
    read: ExportOrder,
    rows: dict[str, ExportRow],
) -> Order:
    """The PO in the shape of Amazon's own, so that the same code finds what has changed."""
    stored = {line.key: line for line in lines}
    items = [_item(key, row, stored.get(key)) for key, row in rows.items()]
    items += [_unchanged_item(line) for line in lines if line.key not in rows]
    cells = {key: row.cells for key, row in rows.items()}
    if (
        order.raw
        and (saved := SavedRows.loads(order.raw)).layout.headings == export.layout.headings
    ):
        cells = saved.cells | cells
    # The start of the day, so that the 24 hours to acknowledge are never overstated.
    zone = timezone.get_default_timezone()
    details = Details(
        ordered_at=datetime.combine(read.ordered_on, time.min, zone) if read.ordered_on else None,
        changed_at=None,
        state_changed_at=None,
        order_type="",
        deal_code="",
        payment_method="",
        buying_party=Party(),
        selling_party=Party(read.vendor_code),
        ship_to=Party(read.ship_to),
        bill_to=Party(),
        window_kind=read.window_kind,
        window_start=_noon(read.window_start),
        window_end=_noon(read.window_end),
        import_details=None,
        items=tuple(items),
    )
    return Order(read.number, "", details, SavedRows(export.layout, cells).dumps())


def _noon(day: date | None) -> datetime | None:
    """Noon in UTC, which is the same day in nearly every zone that Amazon buys in."""
    return datetime.combine(day, time(12), UTC) if day else None


def _item(key: str, row: ExportRow, line: Line | None) -> Item:
    product_id = row.external_id or (line and line.vendor_product_id) or row.vendor_sku
    backorder_allowed = row.backorder_allowed or bool(line and line.backorder_allowed)
    cost = Price(row.cost.amount, row.cost.currency or (line.currency if line else ""))
    return Item(key, "", row.asin, product_id, row.ordered, backorder_allowed, cost, Price())


def _unchanged_item(line: Line) -> Item:
    return Item(line.key, "", "", "", line.ordered, line.backorder_allowed, Price(), Price())


def _note_answer(row: ExportRow, line: Line, at: datetime) -> list[Change]:
    """Store what Vendor Central has for the line, and return it if it is new."""
    if not row.is_answered:
        return []
    line.outside_revision = line.revision
    before, accepted = line.record, row.accepted
    if accepted is None and before.answered:
        return []
    line.record = Record(
        answered=True,
        accepted=accepted,
        rejected=None if accepted is None else max((line.amount or 0) - accepted, 0),
        fully_accepted=accepted == line.amount,
        first_accepted=before.first_accepted if before.answered else accepted,
    )
    if before.answered and line.outside_eaches == line.eaches(accepted):
        return []
    line.outside_eaches, line.outside_at = line.eaches(accepted), at
    was = str(before) if before.answered else ""
    return [Change(line=line.key, what="answer", before=was, after=str(line.record))]


def _note_received(row: ExportRow, line: Line, at: datetime) -> None:
    eaches = row.eaches(row.received)
    if eaches is not None and eaches != line.received_eaches:
        line.received_eaches, line.last_received_at = eaches, at if eaches else None


def _state(lines: Sequence[Line], read: ExportOrder) -> str:
    """The state that Amazon's API would give the PO."""
    answered = [line.record_answered for line in lines]
    if all(answered) and all(row.status is Status.CLOSED for row in read.rows):
        return "Closed"
    return "Acknowledged" if any(answered) else "New"
