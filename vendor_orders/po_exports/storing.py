"""Storing the POs of an export, all of them or none."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from operator import attrgetter
from typing import Any

from django.utils import timezone

from sellerhub.accounts.models import Account
from sellerhub.bulk import Among, batches
from sellerhub.errors import Problem
from sellerhub.imports import staging
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.text import clean, digest
from sellerhub.ui.words import count
from sellerhub.webhooks import events
from sellerhub.webhooks.events import Event
from vendor_orders.models import Answer, ExportFile, Line, Pool, PurchaseOrder, Revision
from vendor_orders.models.lines import RECORD_FIELDS
from vendor_orders.po_exports import updating
from vendor_orders.po_exports.rows import Export, ExportOrder
from vendor_orders.products import matching
from vendor_orders.products.changes import Change
from vendor_orders.stock import shortfalls
from vendor_orders.sync import merge, pairing, po_events, store

ORDERS_AT_ONCE = 500
MOST_NAMED = 10
TRIES = 3
# Whatever changes a PO, its lines or its drafts changes one of these.
_VERSION_FIELDS = ["pk", "updated_at", "revision", "exported_at", "downloaded_at", "read_at"]
_version = attrgetter(*_VERSION_FIELDS)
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
    """Store the export's POs, and record that the file with this `data` was imported.

    If one of its POs is changed meanwhile, by a sync or a person, it starts again.
    """
    for tries_left in reversed(range(TRIES)):
        try:
            result = _try(account, export, digest(data), user)
            break
        except staging.Overtaken:
            if not tries_left:
                raise
    shortfalls.refresh_alerts()
    return result


def _try(account: Account, export: Export, file_digest: str, user: User | None) -> Result:
    pool = Pool.objects.of(account)
    with staging.begin(pool.lock) as stage:
        imported = account.exportfile_set.filter(state=ExportFile.State.IMPORTED)
        same, now = imported.filter(digest=file_digest).order_by("at"), timezone.now()
        # Importing a file again does not make it any newer.
        exported_at = same.values_list("at", flat=True).first() or now
        run = _Import(account, export, Change(pool, stage), exported_at, now)
        for batch in batches(sorted(export.orders, key=lambda one: one.number), ORDERS_AT_ONCE):
            run.stage_orders(batch)
        with run.publish():
            file = account.exportfile_set.create(
                name=clean(export.name),
                digest=file_digest,
                state=ExportFile.State.IMPORTED,
                by=user,
                at=now,
            )
            text = f"{file}: {run.result.outcomes}"
            audit.record(user=user, subject=account.subject, action="pos_imported", text=text)
    return run.result


@dataclass
class _Batch:
    """What is to be stored for some of an export's POs."""

    orders: list[PurchaseOrder] = field(default_factory=list)
    changed: list[PurchaseOrder] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    asn_lines: list[Line] = field(default_factory=list)
    revisions: list[Revision] = field(default_factory=list)
    newly_answered: dict[int, Line] = field(default_factory=dict)


@dataclass
class _Import:
    """Stages an export's POs, with the same number of queries for each batch of them."""

    account: Account
    export: Export
    change: Change
    exported_at: datetime
    now: datetime
    result: Result = field(default_factory=Result)
    versions: set[tuple[Any, ...]] = field(default_factory=set)  # of the POs to overwrite
    changed: set[int] = field(default_factory=set)  # the ids of POs
    answered_drafts: list[int] = field(default_factory=list)
    news: dict[str, list[Event]] = field(default_factory=lambda: defaultdict(list))

    def stage_orders(self, read: Sequence[ExportOrder]) -> None:
        named = Among("number", [one.number for one in read])
        known = set(self.account.purchaseorder_set.filter(named).values_list("number", flat=True))
        # New POs first, as a sweep stores them, or PostgreSQL could deadlock.
        if new := [one for one in read if one.number not in known]:
            self._stage(
                [(PurchaseOrder(account=self.account, number=one.number), one) for one in new]
            )
        if known:
            if len(orders := store.lock(self.account, known)) < len(known):
                raise staging.Overtaken
            self._stage([(orders[one.number], one) for one in read if one.number in known])

    def _stage(self, pairs: Sequence[tuple[PurchaseOrder, ExportOrder]]) -> None:
        batch, watch = _Batch(), po_events.Watch(order for order, _ in pairs)
        stored = store.lines_of(order for order, _ in pairs if order.pk)
        merged = []
        for order, read in pairs:
            lines = stored.get(order.pk, [])
            if order.raw is not None and not order.is_from_export:
                self._note_asn_only(batch, order, lines, read)
                continue
            self.versions.update([_version(order)] if order.pk else [])
            self._update(batch, order, lines, read)
            merged.append((order, lines))
        stage = self.change.stage
        stage.save(batch.orders, _ORDER_FIELDS)
        self.changed.update(order.pk for order in batch.changed)
        for order, lines in merged:
            self.change.note_exported(order.pk, lines)
            for line in lines:
                line.order_id = order.pk  # a new PO has only now got its id
        stage.save(batch.lines, _LINE_FIELDS)
        stage.update(batch.asn_lines, _ASN_FIELDS)
        stage.insert(Revision, [vars(one) for one in batch.revisions])
        for name, happened in watch.news(batch.revisions).items():
            self.news[name] += happened
        self._find_answered_drafts(batch)

    @contextmanager
    def publish(self) -> Iterator[None]:
        events.stage_all(self.change.stage, self.news)
        with self.change.publish(only_if=self._is_still_current):
            matching.mark_changed(self.changed)
            Answer.objects.filter(Among("pk", self.answered_drafts), submission=None).delete()
            yield

    def _is_still_current(self) -> bool:
        orders = PurchaseOrder.objects.filter(Among("pk", [one[0] for one in self.versions]))
        return set(orders.values_list(*_VERSION_FIELDS)) == self.versions

    def _note_asn_only(
        self, batch: _Batch, order: PurchaseOrder, lines: list[Line], read: ExportOrder
    ) -> None:
        """Amazon's own lines stay. They lack only the ASN quantity, which its API does not give."""
        self.result.outcomes.outdated += 1
        self.result.from_amazon.append(order.number)
        for row, line in zip(read.rows, pairing.pair(lines, read.rows), strict=True):
            is_no_lower = line and (row.eaches(row.asn) or 0) >= (line.asn_eaches or 0)
            if line and is_no_lower and updating.note_asn(row, line, self.now):
                batch.asn_lines.append(line)
                batch.changed.append(order)

    def _update(
        self, batch: _Batch, order: PurchaseOrder, lines: list[Line], read: ExportOrder
    ) -> None:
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
        batch.revisions += updating.update(order, lines, self.export, read, pairs, self.now)
        order.exported_at = self.exported_at
        is_same = before == _contents(order, lines)
        self.result.outcomes.add(
            store.Outcomes(new=not last, changed=bool(last) and not is_same, same=is_same)
        )
        batch.orders.append(order)
        if not is_same:
            batch.changed.append(order)
            batch.lines += lines
        for line in lines:
            if line.pk and answered[line.pk] != (line.outside_revision, line.outside_at):
                batch.newly_answered[line.pk] = line
        if len(lines) > len(pairs):
            self.result.partial.append(order.number)
        if not order.may_need_answer:
            order.downloaded_at = None
        elif order.downloaded_at:
            self.result.unconfirmed.append(order.number)

    def _find_answered_drafts(self, batch: _Batch) -> None:
        """Find the drafts of lines whose stock is now reserved by what Vendor Central has."""
        if not (lines := batch.newly_answered):
            return
        numbers = {order.pk: order.number for order in batch.orders}
        drafts = Answer.objects.filter(Among("line", lines), submission=None)
        overruled = {
            numbers[line.order_id]
            for one in drafts
            for line in [lines[one.line_id]]
            if one.is_pinned and one.values.promised != line.record_accepted
        }
        self.result.overruled += sorted(overruled)
        self.answered_drafts += [one.pk for one in drafts]


def _contents(order: PurchaseOrder, lines: Sequence[Line]) -> list[object]:
    """The values that tell whether an import changed the PO."""
    of_lines = [[getattr(line, name) for name in _LINE_FIELDS] for line in lines]
    return [order.revision, order.state, order.ordered_at, of_lines]
