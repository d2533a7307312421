"""Storing Amazon's record of what was acknowledged and received."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime

from django.db import transaction
from django.utils import timezone

from sellerhub import bulk
from sellerhub.accounts.models import Account
from sellerhub.db import upsert
from sellerhub.outbox import alerts, states
from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State
from sellerhub.spapi.vendor_shapes import CASES, ItemStatus, OrderStatus, Quantity
from vendor_orders.line_values import LineAnswer, Record
from vendor_orders.models import Answer, Line, PurchaseOrder, Revision
from vendor_orders.models.lines import RECORD_FIELDS
from vendor_orders.models.orders import SUBJECT_KIND
from vendor_orders.quantities.answers import final_revisions
from vendor_orders.sync import changes, po_events, po_totals, store
from vendor_orders.sync.changes import Change

# An entry that matches an answer in one of these states is taken to be that answer.
_MAY_YET_SHOW = (State.SENDING, *states.UNCONFIRMED, State.SUPERSEDED, State.UNVERIFIABLE)
_ORDER_FIELDS = ["record_closed", "record_read_at", "revision", "updated_at", *po_totals.FIELDS]
_LINE_FIELDS = [
    *RECORD_FIELDS,
    *["outside_revision", "outside_eaches", "outside_at", "first_answered_at"],
    *["received_eaches", "last_received_at"],
]


def _in_line_unit(quantity: Quantity, line: Line) -> int | None:
    """Convert a quantity to the line's unit: Amazon may record cases as eaches."""
    same_size = quantity.unit != CASES or quantity.unit_size in (None, line.unit_size)
    if not quantity.amount or (quantity.unit in ("", line.unit) and same_size):
        return quantity.amount
    eaches, size = quantity.eaches, line.ordered.eaches_per_unit
    if eaches and size and not eaches % size and abs(eaches // size) < 2**31:
        return eaches // size
    return None


def read_record(status: ItemStatus, line: Line) -> Record:
    """Turn Amazon's status of one line into a Record."""
    accepted = _in_line_unit(status.accepted, line)
    rejected = _in_line_unit(status.rejected, line)
    if status.confirmation == "UNCONFIRMED" or not (status.confirmation or accepted or rejected):
        return Record()
    if accepted is None and status.confirmation == "REJECTED":
        accepted = 0
    dated = sorted((entry for entry in status.history if entry.at), key=lambda entry: str(entry.at))
    first = next(iter(dated or status.history), None)
    first_accepted = accepted
    if first and (first.accepted.amount is not None or first.rejected.amount):
        first_accepted = _in_line_unit(first.accepted, line) if first.accepted.amount else 0
    return Record(
        answered=True,
        accepted=accepted,
        rejected=rejected,
        fully_accepted=status.confirmation == "ACCEPTED",
        entries=len(status.history),
        newest_at=dated[-1].at if dated else None,
        first_accepted=first_accepted,
    )


@transaction.atomic
def store_statuses(account: Account, statuses: Sequence[OrderStatus], *, read_at: datetime) -> None:
    """Store a page of statuses, and note any answer that was given in Vendor Central.

    The status of a PO is skipped until its lines are stored under Amazon's own numbers.
    """
    by_number = {status.number: status for status in statuses}
    orders = [
        order
        for order in store.lock(account, by_number).values()
        if read_at >= (order.record_read_at or read_at) and not order.is_from_export
    ]
    lines, watch = store.lines_of(orders), po_events.Watch(orders)
    ours: dict[int, list[LineAnswer]] = defaultdict(list)
    answers = Answer.objects.filter(line__order__in=orders).order_by("pk")
    for line_id, answer in answers.filter(submission__state__in=_MAY_YET_SHOW).values_by("line"):
        ours[line_id].append(answer)
    final = final_revisions(orders)
    changed: list[Line] = []
    revisions = []
    for order in orders:
        status = by_number[order.number]
        before = (order.record_closed, len(changed))
        order.record_closed, order.record_read_at = status.closed, read_at
        if outside := _merge(order, lines[order.pk], status, ours, changed):
            order.revision += 1
            times = [line.record_newest_at for line in lines[order.pk]]
            revisions.append(
                Revision(
                    order=order,
                    number=order.revision,
                    at=max(filter(None, times), default=read_at),
                    title="The PO was acknowledged in Vendor Central.",
                    changes=outside,
                )
            )
        if (order.record_closed, len(changed)) != before:
            order.updated_at = timezone.now()
        po_totals.refresh(order, lines[order.pk], final)
    upsert(orders, unique=["number", "account"], update=_ORDER_FIELDS)
    bulk.write(Line, list(map(vars, changed)), unique=["order_id", "key"], update=_LINE_FIELDS)
    Revision.objects.bulk_create(revisions)
    watch.announce()
    if revisions:
        _withdraw_queued(account, {revision.order.number: revision for revision in revisions})


def _withdraw_queued(account: Account, answered: Mapping[str, Revision]) -> None:
    """Withdraw our queued acknowledgements of POs that were acknowledged in Vendor Central.

    Ours were decided without knowing that, and would overwrite it.
    """
    orders = [revision.order for revision in answered.values()]
    Answer.objects.proposals().filter(line__order__in=orders).delete()
    ours = Submission.objects.filter(
        account=account, subject_kind=SUBJECT_KIND, subject_key__in=answered, state=State.PENDING
    )
    for one in ours.only("subject_key"):
        theirs = changes.summary(answered[one.subject_key].changes)
        one.row.move(State.WITHDRAWN, reason=f"Acknowledged in Vendor Central first ({theirs}).")
        transaction.on_commit(alerts.refresh, robust=True)


def _merge(
    order: PurchaseOrder,
    lines: list[Line],
    status: OrderStatus,
    ours: dict[int, list[LineAnswer]],
    changed: list[Line],
) -> list[Change]:
    """Update the lines' records, and return the answers given in Vendor Central.

    Lines that need saving are added to `changed`.
    """
    items = {item.key: item for item in status.items}
    outside = []
    for line in lines:
        if not (item := items.get(line.key)):
            continue
        stored = [getattr(line, name) for name in _LINE_FIELDS]
        before, after = line.record, read_record(item, line)
        line.record = after
        received = item.received
        line.received_eaches = received.eaches or line.eaches(_in_line_unit(received, line))
        # A receipt without a quantity always gets a date, which tells it from no receipt.
        is_uncounted = item.has_receipts and line.received_eaches is None
        learned_at = (line.last_received_at or order.record_read_at) if is_uncounted else None
        line.last_received_at = item.last_received_at or learned_at
        line.first_answered_at = min((one.at for one in item.history if one.at), default=None)
        moved = after != before and str(after) != str(before)
        is_new_answer = after.has_entry_since(before) if after.entries else moved
        if not after.answered:
            line.outside_revision = 0
        elif is_new_answer and not any(after.shows(answer) for answer in ours[line.pk]):
            line.outside_revision = order.revision + moved
            line.outside_eaches = line.eaches(after.accepted)
            line.outside_at = after.newest_at or order.record_read_at
            if moved:
                was = str(before) if before.answered else ""
                outside.append(Change(line=line.key, what="answer", before=was, after=str(after)))
        if stored != [getattr(line, name) for name in _LINE_FIELDS]:
            changed.append(line)
    return outside
