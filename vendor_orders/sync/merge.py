"""Merging a newly read PO into the stored one. Makes no queries."""

from dataclasses import asdict, dataclass, field
from datetime import datetime

from sellerhub.spapi.vendor_shapes import Details, Item, Order
from vendor_orders.line_values import FIRST_ANSWER_WITHIN
from vendor_orders.models import Line, PurchaseOrder, Revision
from vendor_orders.sync import changes, po_totals
from vendor_orders.sync.changes import Change

LARGEST_TOTAL = 2**62
_SAME_NAME = [
    "ordered_at",
    "changed_at",
    "state_changed_at",
    "order_type",
    "deal_code",
    "payment_method",
    "window_kind",
    "window_start",
    "window_end",
]
ORDER_FIELDS = [
    *_SAME_NAME,
    *[
        "state",
        "revision",
        "answer_due_at",
        "line_count",
        "ordered_eaches",
        "vendor_code",
        "ship_to",
    ],
    *["parties", "import_details", "raw", "read_at", "exported_at", "updated_at"],
    *po_totals.FIELDS,
]
LINE_FIELDS = [
    "revision",
    "sequence",
    "asin",
    "vendor_product_id",
    "amount",
    "unit",
    "unit_size",
    "backorder_allowed",
    "cost",
    "currency",
    "weight_unit",
    "list_price",
    "list_currency",
    "outside_revision",
    "reordered_at",
    "eaches_before",
]


@dataclass
class Merged:
    lines: list[Line] = field(default_factory=list)  # those to save
    revision: Revision | None = None


def _version(source: PurchaseOrder | Details | None) -> datetime | None:
    stamps = (source.ordered_at, source.changed_at, source.state_changed_at) if source else ()
    return max(filter(None, stamps), default=None)


def is_outdated(stored: PurchaseOrder, read: Order, read_at: datetime | None) -> bool:
    """Whether the read is older than what is stored.

    Amazon's own dates decide. If they cannot, the later read wins, and a file loses to any read.
    """
    ours, theirs = _version(stored), _version(read.details)
    if ours and theirs and ours != theirs:
        return theirs < ours
    if not stored.revision and read.details:
        return False
    return bool(stored.read_at) and (read_at is None or read_at < (stored.read_at or read_at))


def merge(
    order: PurchaseOrder, lines: list[Line], read: Order, *, read_at: datetime | None, now: datetime
) -> Merged:
    """Update `order` and `lines` in place. Values that the read leaves out are kept."""
    was_past_new, merged = order.is_past_new, Merged()
    before = (order.state, order.revision)
    order.state = read.state or order.state
    order.read_at = max(filter(None, (read_at, order.read_at)), default=None)
    if read.details or not order.revision:
        order.raw = read.raw.encode()
    # A file brings no status, so the state is the only sign of an answer in Vendor Central.
    if order.is_past_new and not was_past_new and not read_at:
        for line in lines:
            line.outside_revision = line.revision
        merged.lines = list(lines)
    if read.details:
        _merge_details(order, lines, read.details, merged, now)
    if (order.state, order.revision) != before:
        order.updated_at = now
        po_totals.refresh(order, lines, {})
    return merged


def _merge_details(
    order: PurchaseOrder, lines: list[Line], details: Details, merged: Merged, now: datetime
) -> None:
    is_first, had_lines = not order.revision, bool(lines)
    before = changes.order_terms(order)
    copy_order(order, details)
    found = changes.between(before, changes.order_terms(order))
    changed_lines = _merge_lines(order, lines, details.items, found, details.changed_at or now)
    if not (found or is_first):
        return
    order.revision += 1
    for line in changed_lines:
        line.revision = order.revision
        if order.is_past_new and not had_lines:
            line.outside_revision = order.revision
    merged.lines = list({line.key: line for line in merged.lines + changed_lines}.values())
    if not is_first:
        title, at = "Amazon changed the PO.", details.changed_at or now
        merged.revision = Revision(
            order=order, number=order.revision, at=at, title=title, changes=found
        )
    if changed_lines or is_first:
        total(order, lines)
        was_answered = order.is_past_new or any(line.record_answered for line in lines)
        start = (details.changed_at or now) if had_lines and was_answered else order.ordered_at
        order.answer_due_at = start + FIRST_ANSWER_WITHIN if start else None


def copy_order(order: PurchaseOrder, details: Details) -> None:
    for name in _SAME_NAME:
        setattr(order, name, getattr(details, name) or getattr(order, name))
    order.vendor_code = details.selling_party.id or order.vendor_code
    order.ship_to = details.ship_to.id or order.ship_to
    for role in ("selling_party", "buying_party", "ship_to", "bill_to"):
        party = asdict(getattr(details, role))
        if any(party.values()):
            order.parties[role] = party
    if details.import_details:
        order.import_details = asdict(details.import_details)


def _merge_lines(
    order: PurchaseOrder,
    lines: list[Line],
    items: tuple[Item, ...],
    found: list[Change],
    changed_at: datetime,
) -> list[Line]:
    """Update the lines, and return those that changed. Their differences go into `found`."""
    by_key = {item.key: item for item in items}
    changed = []
    for line in lines if items else []:
        before, eaches = changes.line_terms(line), line.ordered.eaches
        if item := by_key.pop(line.key, None):
            copy_item(line, item)
        else:
            line.amount = 0  # a line that vanishes counts as cancelled, and keeps its history
        if line.ordered.eaches != eaches:
            line.reordered_at, line.eaches_before = changed_at, eaches
        if differences := changes.between(before, changes.line_terms(line), line=line.key):
            found += differences
            changed.append(line)
    for item in by_key.values():
        line = Line(order=order, key=item.key, position=len(lines) + 1)
        copy_item(line, item)
        after = f"{line.ordered_in_words}, {line.product_code}"
        found.append(Change(line=line.key, what="added", before="", after=after))
        lines.append(line)
        changed.append(line)
    return changed


def copy_item(line: Line, item: Item) -> None:
    line.sequence = item.sequence
    line.asin = item.asin or line.asin
    line.vendor_product_id = item.vendor_product_id or line.vendor_product_id
    line.backorder_allowed = item.backorder_allowed
    if item.ordered.amount is not None:
        line.amount = item.ordered.amount
    if item.ordered.unit:
        line.unit, line.unit_size = item.ordered.unit, item.ordered.unit_size
    elif item.ordered.unit_size:
        line.unit_size = item.ordered.unit_size
    if item.cost.amount is not None:
        line.cost, line.currency = item.cost.amount, item.cost.currency
        line.weight_unit = item.cost.weight_unit
    if item.list_price.amount is not None:
        line.list_price, line.list_currency = item.list_price.amount, item.list_price.currency


def total(order: PurchaseOrder, lines: list[Line]) -> None:
    eaches = [line.ordered.eaches for line in lines]
    units = sum(filter(None, eaches))
    order.line_count = len(lines)
    order.ordered_eaches = None if None in eaches or abs(units) > LARGEST_TOTAL else units
