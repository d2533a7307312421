"""Putting Amazon's own lines in the place of those that came from a PO export.

Each line keeps its row in the database, and so its draft, its departures and what the export
said was accepted.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from sellerhub.spapi.vendor_shapes import Details, Item
from sellerhub.ui.words import count
from vendor_orders.line_values import FIRST_ANSWER_WITHIN, Reason
from vendor_orders.models import Answer, Line, PurchaseOrder, Revision
from vendor_orders.quantities.shipped import departures_by_line
from vendor_orders.sync import changes, merge, pairing, po_totals
from vendor_orders.sync.changes import Change

TITLE = "Amazon's own lines replaced those from the PO export."


def take_over(
    order: PurchaseOrder, exported: Sequence[Line], state: str, details: Details, now: datetime
) -> list[Line]:
    """Save and return the PO's new lines. The caller has locked `order`, and saves it."""
    order.revision += 1
    order.exported_at, order.updated_at = None, now
    order.state, order.state_changed_at = state or order.state, None
    merge.copy_order(order, details)
    drafts = {one.line_id: one for one in Answer.objects.filter(line__in=exported)}
    paired = pairing.pair(exported, details.items)
    found = _remove([line for line in exported if line not in paired], drafts)
    # Amazon's numbers may be the export's in another order, and must be unique at every step.
    kept = [line for line in paired if line]
    Line.objects.bulk_update([Line(pk=line.pk, key=f"#was {line.pk}") for line in kept], ["key"])
    lines = []
    for position, (item, old) in enumerate(zip(details.items, paired, strict=True), 1):
        line = old or Line(order=order)
        line.key, line.position = item.key, position
        found += _replace(line, item, drafts.get(line.pk), order) if old else _add(line, item)
        line.revision = order.revision
        if order.is_past_new and not line.record_answered:
            line.outside_revision = order.revision  # as for any PO, until its status is read
        line.save()
        lines.append(line)
    Revision.objects.create(order=order, number=order.revision, at=now, title=TITLE, changes=found)
    order.answer_due_at = order.ordered_at + FIRST_ANSWER_WITHIN if order.ordered_at else None
    merge.total(order, lines)
    po_totals.refresh(order, lines, {})
    return lines


def _remove(lines: Sequence[Line], drafts: dict[int, Answer]) -> list[Change]:
    """Delete the lines that Amazon does not have. The PO's history keeps what was set on them."""
    found, departures = [], departures_by_line([line.pk for line in lines])
    for line in lines:
        was = f"{line.ordered_in_words}, {line.asin}"
        if draft := drafts.get(line.pk):
            was += f", drafted as {draft.values}"
        if shipped := sum(one.eaches for one in departures[line.pk]):
            was += f", {count(shipped, 'unit')} marked as shipped"
        found.append(Change(line="", what="only in the export", before="", after=was))
    Answer.objects.filter(line__in=lines).delete()
    Line.objects.filter(pk__in=[line.pk for line in lines]).delete()
    return found


def _add(line: Line, item: Item) -> list[Change]:
    merge.copy_item(line, item)
    after = f"{line.ordered_in_words}, {line.product_code}"
    return [Change(line=line.key, what="added", before="", after=after)]


def _replace(line: Line, item: Item, draft: Answer | None, order: PurchaseOrder) -> list[Change]:
    """Give the line Amazon's values. Returns those that differ in more than their unit."""
    before, eaches = changes.line_terms(line), line.ordered.eaches
    old_size, cost = line.ordered.eaches_per_unit or 1, line.cost
    merge.copy_item(line, item)
    size = line.ordered.eaches_per_unit or old_size
    differs = {
        "quantity": line.ordered.eaches != eaches,
        "cost": line.cost != cost,
        "backorders": bool(draft and draft.backordered and not line.backorder_allowed),
    }
    record = line.record
    amounts = {
        name: amount * old_size // size
        for name in ("accepted", "rejected", "first_accepted")
        if (amount := getattr(record, name))
    }
    line.record = replace(record, **amounts)
    if line.outside_revision >= line.revision and not differs["quantity"]:
        line.outside_revision = order.revision
    if draft:
        differs["quantity"] |= not _recount(draft, old_size, size)
        if draft.revision >= line.revision and not any(differs.values()):
            draft.revision = order.revision  # otherwise the Workbench asks a person to check it
        draft.save()
    found = changes.between(before, changes.line_terms(line), line=line.key)
    return [change for change in found if differs.get(change["what"])]


def _recount(draft: Answer, old_size: int, size: int) -> bool:
    """Restate the draft in the line's new unit, rounding down. Returns whether that was exact."""
    values = draft.values
    eaches = [amount * old_size for amount in (values.accepted, values.promised, values.total)]
    accepted, promised, total = (amount // size for amount in eaches)
    draft.accepted, draft.backordered = accepted, promised - accepted
    draft.rejected, draft.eaches_per_unit = total - promised, size
    if draft.rejected and not draft.reason:
        draft.reason = Reason.UNAVAILABLE
    return not any(amount % size for amount in eaches)
