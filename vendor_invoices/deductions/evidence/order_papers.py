"""A PO, its acknowledgement and its receipts, as papers."""

from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal

from django.utils import timezone

from sellerhub.outbox import states
from sellerhub.outbox.models import Submission
from sellerhub.pdf.blocks import Boxes, Text, Title
from sellerhub.pdf.documents import Paper
from sellerhub.pdf.tables import Column, Table
from sellerhub.ui import tags, words
from vendor_invoices.deductions.matching import Match
from vendor_orders.models import Answer, Line, PurchaseOrder

LINE = [Column("Line", 2), Column("ASIN and item id", 7)]


def numbers(*headings: str) -> list[Column]:
    return [Column(heading, 4, is_number=True) for heading in headings]


def day(when: date | None) -> str:
    when = timezone.localdate(when) if isinstance(when, datetime) else when
    return words.day(when, year=True) if when else ""


def moment(when: datetime | None) -> str:
    return f"{day(when)}, {timezone.localtime(when):%H:%M %Z}" if when else ""


def _names(line: Line) -> list[str | list[str]]:
    return [line.shown_key, [line.asin, line.vendor_product_id]]


def _cost(cost: Decimal | None, line: Line) -> str:
    return tags.money(cost, line.currency) + (f" / {line.weight_unit}" if line.weight_unit else "")


def purchase_order(order: PurchaseOrder, matches: Sequence[Match]) -> Paper:
    rows = [
        [
            *_names(line),
            line.ordered_in_words,
            tags.number(line.ordered.eaches),
            _cost(line.cost, line),
        ]
        for line in (one.line for one in matches)
    ]
    source = "Vendor Central's PO export" if order.is_from_export else "Amazon's API"
    facts = {
        "Ordered": day(order.ordered_at),
        "Vendor code": order.vendor_code,
        "Ship to": order.ship_to,
        f"{order.window_kind} window".strip().capitalize(): [
            day(order.window_start),
            f"to {day(order.window_end)}" if order.window_end else "",
        ],
    }
    blocks = [
        Title("Purchase order", order.number),
        Boxes(facts),
        Text(f"As last read from {source}."),
        Table(LINE + numbers("Ordered", "Units", "Cost"), rows),
    ]
    return Paper(f"Purchase order {order}", blocks)


def acknowledgement(order: PurchaseOrder, matches: Sequence[Match]) -> Paper:
    """What SellerHub sent, if anything, and then Amazon's own record."""
    blocks: list[Title | Text | Boxes | Table] = [Title("Acknowledgement", order.number)]
    lines = {one.line.pk: one.line for one in matches}
    ours = Submission.objects.about(order.subject).exclude(state__in=states.VOID)
    for sent in ours.exclude(sent_at=None).order_by("pk"):
        answers = Answer.objects.filter(submission=sent).order_by("line__position")
        rows = [
            [*_names(line), _as_sent(one), _cost(one.cost or line.cost, line)]
            for one in answers
            if (line := lines.get(one.line_id))
        ]
        blocks += [
            Text("Sent to Amazon", is_heading=True),
            Boxes(submission_facts(sent)),
            Table([*LINE, Column("Answer", 12), *numbers("Cost")], rows),
        ]
    if len(blocks) == 1:
        blocks.append(Text("SellerHub sent no acknowledgement of this PO."))
    recorded = [
        [*_names(line), f"{line.record}{line.case_note}", moment(line.record_newest_at)]
        for line in lines.values()
    ]
    blocks += [
        Text("Amazon's record", is_heading=True),
        Table([*LINE, Column("Answer", 10), Column("Recorded", 6)], recorded),
    ]
    return Paper(f"Acknowledgement of {order}", blocks)


def _as_sent(answer: Answer) -> str:
    """With the case size of that time, which Amazon may have changed since."""
    size = answer.eaches_per_unit or 1
    return f"{answer.values}, in cases of {size}" if size > 1 else str(answer.values)


def submission_facts(sent: Submission) -> dict[str, str | Sequence[str]]:
    return {
        "Sent": moment(sent.sent_at),
        "Amazon's transaction id": sent.reference,
        "State": sent.get_state_display(),
    }


def receipts(order: PurchaseOrder, matches: Sequence[Match]) -> Paper:
    rows = [
        [
            *_names(one.line),
            *map(tags.number, (one.accepted, one.received, one.short, one.over)),
            # An export dates no receipt: the stored time is that of its import.
            "" if order.is_from_export else day(one.line.last_received_at),
        ]
        for one in matches
    ]
    source = f"Amazon's status of the PO, last read on {moment(order.record_read_at)}"
    if not order.record_read_at:
        source = "Vendor Central's PO export" if order.is_from_export else "nothing yet"
    blocks = [
        Title("Amazon's receipts", order.number),
        Text(f"In single units. Source: {source}."),
        Table(LINE + numbers("Accepted", "Received", "Short", "Over", "Last receipt"), rows),
    ]
    return Paper(f"Receipts of {order}", blocks)
