"""The confirmation file: an export's own rows, with our answers filled in for Vendor Central."""

import codecs
import io
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.utils import timezone

from sellerhub.errors import Problem
from sellerhub.sheets.cells import Cell
from sellerhub.sheets.writing import FORMATS, Value, write_csv, write_xlsx
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.text import digest
from sellerhub.ui import words
from sellerhub.ui.actions import whole_number
from vendor_orders import wording
from vendor_orders.acknowledgements.findings import Finding
from vendor_orders.line_values import LineAnswer
from vendor_orders.models import ExportFile, Line, Pool, PurchaseOrder
from vendor_orders.po_exports import availability
from vendor_orders.po_exports.rows import Layout, SavedRows
from vendor_orders.products import matching
from vendor_orders.workbench import proposals, review
from vendor_orders.workbench.basis import Basis, until_settled
from vendor_orders.workbench.review import Outgoing

NO_COLUMN = "Its export has no column for the accepted quantity: import one that has."
ROWS_MISSING = "Its last export lacks some of its lines: import one that has them all."
CHANGED = "The stock, a draft or a PO changed after your review, so no file was made. Review again."
_MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()  # noqa: SIM905


@dataclass
class Batch:
    """The POs that go into one file: they are of one account, and their exports have one layout."""

    key: str
    layout: Layout
    outgoing: list[Outgoing] = field(default_factory=list)
    cells: dict[int, dict[str, list[Cell]]] = field(default_factory=dict)  # by PO and line key

    @property
    def ready(self) -> list[Outgoing]:
        return [one for one in self.outgoing if not one.blockers]


@dataclass(frozen=True)
class Download:
    name: str
    content_type: str
    data: bytes


def batches(outgoing: Sequence[Outgoing]) -> list[Batch]:
    """Group the POs that are confirmed by file, and put the file's blockers in place of Send's."""
    by_file = [one for one in outgoing if one.order.is_confirmed_by_file]
    stored = PurchaseOrder.objects.filter(pk__in=[one.order.pk for one in by_file])
    raw = dict(stored.exclude(exported_at=None).values_list("pk", "raw"))
    found: dict[str, Batch] = {}
    for one in (one for one in by_file if one.order.pk in raw):
        saved = SavedRows.loads(raw[one.order.pk])
        layout = saved.layout
        about = (
            one.order.account_id,
            layout.headings,
            sorted(layout.columns.items()),
            layout.is_csv,
        )
        key = digest(repr(about))[:8]
        batch = found.setdefault(key, Batch(key, layout))
        batch.outgoing.append(one)
        batch.cells[one.order.pk] = saved.cells
        of_lines = [finding for finding in one.own_blockers if finding.line]
        one.own_blockers = [*_blockers(one, saved), *of_lines]
        one.remarks += _remarks(one)
    return list(found.values())


def _blockers(one: Outgoing, saved: SavedRows) -> list[Finding]:
    if "accepted" not in saved.layout.columns:
        return [Finding(None, "", NO_COLUMN)]
    if any(state.line.key not in saved.cells for state in one.line_states):
        return [Finding(None, "", ROWS_MISSING)]
    return []


def _remarks(one: Outgoing) -> list[Finding]:
    remarks = [
        Finding.note(state.line.key, "A row has one date, so the file backorders all of this line.")
        for state, answer in one.to_send
        if answer.accepted and answer.backordered
    ]
    if at := one.order.downloaded_at:
        text = (
            f"It was in a confirmation file on {words.day(timezone.localdate(at))}. If you "
            "uploaded that file, import a new export and do not confirm it again."
        )
        remarks.append(Finding.note("", text))
    return remarks


def download(pool: Pool, tokens: Collection[str], *, user: User) -> Download:
    """Make the file of the reviewed POs, and pin its answers so that their units stay reserved.

    Raises a Problem if any of them is no longer as it was reviewed. No PO counts as downloaded
    until every answer is pinned.
    """
    if not tokens:
        raise Problem("No PO was ticked, so no file was made.")
    return until_settled(lambda: _download(pool, tokens, user))


def _download(pool: Pool, tokens: Collection[str], user: User) -> Download:
    order_ids = [whole_number(token.partition(".")[0]) for token in tokens]
    basis = Basis(pool, order_ids)
    for batch in batches(review.of_proposal(proposals.propose(pool))):
        ticked = [one for one in batch.ready if one.token in tokens]
        if len(ticked) == len(tokens):
            break
    else:
        raise Problem(CHANGED)
    file = _file(batch, ticked)
    texts = [
        (one.order.subject, f"Downloaded its confirmation file. {wording.summary(one.summary)}")
        for one in ticked
    ]
    basis.save_drafts(_proposed(ticked), user=user)
    with basis.locked(order_ids):
        PurchaseOrder.objects.filter(pk__in=order_ids).update(downloaded_at=timezone.now())
        audit.record_all(texts, user=user, action="downloaded")
        matching.drop_proposals(pool)
        ExportFile.objects.create(
            account=ticked[0].order.account,
            name=file.name,
            state=ExportFile.State.DOWNLOADED,
            digest=digest(file.data),
            by=user,
        )
    return file


def _proposed(ticked: Sequence[Outgoing]) -> dict[Line, LineAnswer | None]:
    """The answers that no person has set."""
    proposed = {
        line.pk: line.answer for one in ticked for line in one.open_lines if not line.manual
    }
    lines = (state.line for one in ticked for state in one.line_states)
    return {line: proposed[line.pk] for line in lines if line.pk in proposed}


def _file(batch: Batch, ticked: Sequence[Outgoing]) -> Download:
    layout = batch.layout
    rows = [
        _row(layout, batch.cells[one.order.pk][line.key], line, one.plan.answers.get(line.key))
        for one in sorted(ticked, key=lambda one: one.order.number)
        for line in (state.line for state in one.line_states)
    ]
    kind, out = "csv" if layout.is_csv else "xlsx", io.BytesIO()
    if layout.is_csv:
        out.write(codecs.BOM_UTF8)  # as Vendor Central's own has
        write_csv(out, layout.headings, rows)
    else:
        write_xlsx(out, layout.headings, rows, title=layout.sheet or "Line Items")
    name = f"confirmation-{timezone.localtime():%Y-%m-%d-%H%M}.{kind}"
    return Download(name, FORMATS[kind].content_type, out.getvalue())


def _row(layout: Layout, cells: list[Cell], line: Line, answer: LineAnswer | None) -> list[Value]:
    """The line's exported row with the answer in it. Without an answer, the row is unchanged."""
    row: list[Value] = [None if cell == "" else cell for cell in cells]
    if not answer:
        return row
    exported = cells[layout.columns["availability"]] if "availability" in layout.columns else ""
    values: dict[str, Value] = {
        "accepted": answer.promised,
        "availability": availability.of_answer(answer, str(exported)),
    }
    if day := answer.backordered_on or answer.accepted_on:
        values["expected"] = _as_exported(day) if layout.is_csv else day
    if isinstance(answer.cost, Decimal) and answer.cost != line.cost:
        values["cost"] = answer.cost
    for role, value in values.items():
        if role in layout.columns:
            row[layout.columns[role]] = value
    return row


def _as_exported(day: date) -> str:
    """The date as Vendor Central's CSV writes it in every language: 27-May-2026."""
    return f"{day.day:02}-{_MONTHS[day.month - 1]}-{day.year}"
