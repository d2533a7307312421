"""Storing the POs of an export, all of them or none."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from django.utils import timezone

from sellerhub.accounts.models import Account
from sellerhub.bulk import batches
from sellerhub.db import upsert
from sellerhub.errors import Problem
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.text import clean, digest
from sellerhub.ui.words import count
from vendor_orders.models import Answer, ExportFile, Line, Pool, PurchaseOrder, Revision
from vendor_orders.models.lines import RECORD_FIELDS
from vendor_orders.po_exports import updating
from vendor_orders.po_exports.rows import Export, ExportOrder
from vendor_orders.products import matching
from vendor_orders.stock import shortfalls
from vendor_orders.sync import merge, pairing, po_events, store

ORDERS_AT_ONCE = 500
MOST_NAMED = 10
_ASN_FIELDS = ["asn_eaches", "asn_imported_at"]
_ORDER_FIELDS = [*merge.ORDER_FIELDS, "downloaded_at"]
_LINE_FIELDS = [
    *merge.LINE_FIELDS,
    *RECORD_FIELDS,
    *_ASN_FIELDS,
    *["vendor_sku", "outside_eaches", "outside_at"],
    *["received_eaches", "last_received_at", "cancelled_eaches"],
]


@dataclass
class Result:
    """What an import did, with the numbers of the POs that a person should know about."""

    outcomes: store.Outcomes = field(default_factory=store.Outcomes)
    from_amazon: list[str] = field(default_factory=list)
    older: list[str] = field(default_factory=list)
    partial: list[str] = field(default_factory=list)
    unconfirmed: list[str] = field(default_factory=list)
    overruled: list[str] = field(default_factory=list)

    @property
    def notes(self) -> list[str]:
        about = {
            "Not overwritten, because SellerHub has Amazon's own lines": self.from_amazon,
            "Left unchanged, because a later export was imported before": self.older,
            "The file lacks some lines, which stay as they were": self.partial,
            "Downloaded for confirmation and still unconfirmed, so their units stay reserved": (
                self.unconfirmed
            ),
            "Vendor Central accepted other quantities than were set here": self.overruled,
        }
        return [f"{text}: {_named(numbers)}." for text, numbers in about.items() if numbers]


def _named(numbers: Sequence[str]) -> str:
    more = f" and {count(len(numbers) - MOST_NAMED, 'more PO')}" if numbers[MOST_NAMED:] else ""
    return ", ".join(numbers[:MOST_NAMED]) + more


def require_export(account: Account, data: bytes, name: str) -> None:
    """Raise a Problem for one of our own confirmation files, which looks just like an export."""
    if account.exportfile_set.filter(digest=digest(data), state=ExportFile.State.DOWNLOADED):
        raise _not_an_export(name)


def _not_an_export(name: str) -> Problem:
    return Problem(
        f"{name} is a confirmation file that SellerHub made, so it does not show what Amazon has. "
        "Upload it in Vendor Central, then export the POs there and import that file."
    )


def apply(account: Account, export: Export, data: bytes, *, user: User | None) -> Result:
    """Store the export's POs, and record that the file with this `data` was imported."""
    result = Result()
    file = ExportFile(account=account, name=clean(export.name), digest=digest(data), by=user)
    with matching.changing(Pool.objects.of(account)):
        now = timezone.now()
        imported = account.exportfile_set.filter(state=ExportFile.State.IMPORTED)
        same = imported.filter(digest=file.digest).order_by("at")
        # Importing a file again does not make it any newer.
        exported_at = same.values_list("at", flat=True).first() or now
        orders = sorted(export.orders, key=lambda one: one.number)
        for batch in batches(orders, ORDERS_AT_ONCE):
            _Batch(account, export, result, exported_at, now).store(batch)
        file.state, file.at = ExportFile.State.IMPORTED, now
        file.save()
        text = f"{file}: {result.outcomes}"
        audit.record(user=user, subject=account.subject, action="pos_imported", text=text)
    shortfalls.refresh_alerts()
    return result


@dataclass
class _Batch:
    """Stores some of an export's POs, with the same number of queries for any number of them."""

    account: Account
    export: Export
    result: Result
    exported_at: datetime
    now: datetime
    orders: list[PurchaseOrder] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    revisions: list[Revision] = field(default_factory=list)
    newly_answered: dict[int, Line] = field(default_factory=dict)

    def store(self, read: Sequence[ExportOrder]) -> None:
        new = (PurchaseOrder(account=self.account, number=one.number) for one in read)
        PurchaseOrder.objects.bulk_create(new, ignore_conflicts=True)
        orders = store.lock(self.account, [one.number for one in read])
        lines, watch = store.lines_of(orders.values()), po_events.Watch(orders.values())
        for one in read:
            order = orders[one.number]
            if order.raw is None or order.is_from_export:
                self._update(order, lines[order.pk], one)
            else:
                self._note_asn_only(order, lines[order.pk], one)
        upsert(self.orders, unique=["number", "account"], update=_ORDER_FIELDS)
        upsert(self.lines, unique=["order", "key"], update=_LINE_FIELDS)
        Revision.objects.bulk_create(self.revisions)
        watch.announce()
        self._drop_answered_drafts({order.pk: order.number for order in self.orders})

    def _note_asn_only(self, order: PurchaseOrder, lines: list[Line], read: ExportOrder) -> None:
        """Amazon's own lines stay. They lack only the ASN quantity, which its API does not give."""
        self.result.outcomes.outdated += 1
        self.result.from_amazon.append(order.number)
        changed = []
        for row, line in zip(read.rows, pairing.pair(lines, read.rows), strict=True):
            is_no_lower = line and (row.eaches(row.asn) or 0) >= (line.asn_eaches or 0)
            if line and is_no_lower and updating.note_asn(row, line, self.now):
                changed.append(line)
        if changed:
            order.updated_at = self.now
            self.orders.append(order)
            self.lines += changed

    def _update(self, order: PurchaseOrder, lines: list[Line], read: ExportOrder) -> None:
        if order.downloaded_at and any(row.is_only_filled_in for row in read.rows):
            raise _not_an_export(self.export.name)  # saved again, and so with another digest
        pairs, last = updating.pair(self.export, read, lines), order.exported_at
        is_other_file = last and last != self.exported_at
        if last and is_other_file and (last > self.exported_at or updating.is_behind(order, pairs)):
            self.result.outcomes.outdated += 1
            self.result.older.append(order.number)
            return
        before = _contents(order, lines)
        answered = {line.pk: (line.outside_revision, line.outside_at) for line in lines}
        self.revisions += updating.update(order, lines, self.export, read, pairs, self.now)
        order.exported_at = self.exported_at
        is_same = before == _contents(order, lines)
        self.result.outcomes.add(
            store.Outcomes(new=not last, changed=bool(last) and not is_same, same=is_same)
        )
        self.orders.append(order)
        if not is_same:
            order.updated_at = self.now
            self.lines += lines
        for line in lines:
            if line.pk and answered[line.pk] != (line.outside_revision, line.outside_at):
                self.newly_answered[line.pk] = line
        if len(lines) > len(pairs):
            self.result.partial.append(order.number)
        if not order.may_need_answer:
            order.downloaded_at = None
        elif order.downloaded_at:
            self.result.unconfirmed.append(order.number)

    def _drop_answered_drafts(self, numbers: dict[int, str]) -> None:
        """Delete the drafts of lines whose stock is now reserved by what Vendor Central has."""
        drafts = Answer.objects.filter(line__order__in=numbers, submission=None)
        answered = [one for one in drafts if one.line_id in self.newly_answered]
        overruled = {
            numbers[line.order_id]
            for one in answered
            for line in [self.newly_answered[one.line_id]]
            if one.is_pinned and one.values.promised != line.record_accepted
        }
        self.result.overruled += sorted(overruled)
        Answer.objects.filter(pk__in=[one.pk for one in answered]).delete()


def _contents(order: PurchaseOrder, lines: Sequence[Line]) -> list[object]:
    """The values that tell whether an import changed the PO."""
    of_lines = [[getattr(line, name) for name in _LINE_FIELDS] for line in lines]
    return [order.revision, order.state, order.ordered_at, of_lines]
