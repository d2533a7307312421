"""The evidence for one deduction, as one PDF. It is for Amazon, so it holds no notes."""

import io
from collections.abc import Iterator, Sequence
from typing import IO

from django.utils import timezone

from sellerhub.pdf import documents
from sellerhub.pdf.blocks import Boxes, Text, Title
from sellerhub.pdf.documents import Paper
from sellerhub.pdf.tables import Column, Table
from sellerhub.ui import tags
from vendor_invoices import money
from vendor_invoices.deductions import matching
from vendor_invoices.deductions.evidence import attachments, order_papers
from vendor_invoices.deductions.evidence.order_papers import day, numbers
from vendor_invoices.deductions.records import Records
from vendor_invoices.invoices import copy
from vendor_invoices.models.deductions import Deduction, Proof, Verdict
from vendor_orders.models import Line
from vendor_shipments.papers import addressed, bill_of_lading, packing_slip, printing
from vendor_shipments.papers.addressed import Addressed


def write(file: IO[bytes], deduction: Deduction) -> None:
    records = Records.of(deduction)
    printing.require_few_enough(records.shipments)
    shipments = addressed.of_all(records.shipments)
    packed = [one for one in shipments if one.described.cartons]
    lines = Line.objects.filter(order__in=records.orders).values_list("pk", flat=True)
    matches = matching.of_lines(list(lines))
    orders = [(one, [m for m in matches if m.line.order == one]) for one in records.orders]
    parts = {
        "Purchase order": [order_papers.purchase_order(*one) for one in orders],
        "Acknowledgement": [order_papers.acknowledgement(*one) for one in orders],
        "Shipment notice": [_notice(one) for one in shipments],
        "Cartons and SSCCs": [packing_slip.of(one) for one in packed],
        "Bill of lading": [bill_of_lading.of(one) for one in packed],
        "Amazon's receipts": [order_papers.receipts(*one) for one in orders],
        "Invoice": [copy.paper(one) for one in records.invoices],
    }
    proofs = list({one.digest: one for one in records.proofs}.values())
    contents = {name: [paper.name for paper in papers] for name, papers in parts.items()}
    contents["Proof of delivery"] = [one.name for one in proofs]
    papers = [_summary(deduction, records, contents), *(p for one in parts.values() for p in one)]
    ours, title = io.BytesIO(), f"Evidence: {deduction}"
    documents.write(ours, papers, title=title, country=shipments[0].country if shipments else "")
    stored = Proof.objects.filter(pk__in=[one.pk for one in proofs]).order_by("pk")
    files = stored.values_list("file_type", "content").iterator(1)
    attachments.append(file, ours.getvalue(), files)


def _summary(deduction: Deduction, records: Records, contents: dict[str, list[str]]) -> Paper:
    # The other verdicts are advice to the vendor, and know nothing of a proof of delivery.
    is_in_favour = deduction.verdict in (Verdict.IN_FULL, Verdict.NOT_RECEIVED)
    facts = {
        "Vendor code": ", ".join(sorted({one.vendor_code for one in records.orders})),
        "Amount": tags.money(deduction.shown_value, deduction.currency),
        "Dispute id": deduction.dispute_id,
        "Our records show": deduction.get_verdict_display() if is_in_favour else "",
    }
    blocks: list[Title | Text | Boxes | Table] = [
        Title("Evidence", deduction.number),
        Text(f"{deduction}. Prepared on {day(timezone.now())}."),
        Boxes({caption: value for caption, value in facts.items() if value}),
    ]
    if claim := deduction.claim:
        columns = [Column("Paid", 4), Column("Payment", 5), Column("Reference", 8)]
        rows = [
            [
                day(one.payment.paid_on),
                one.payment.number,
                one.reference,
                one.description,
                money.in_words(one.amount, claim.currency),
            ]
            for one in claim.rows()
        ]
        blocks += [
            Text("In Amazon's remittances", is_heading=True),
            Table([*columns, Column("Description", 9), *numbers("Amount")], rows),
        ]
    if records.matches:
        blocks += [Text("The match, in single units", is_heading=True), *_match(records)]
    listed = [(name, one) for name, held in contents.items() for one in held or ["Not on record"]]
    blocks += [
        Text("What follows", is_heading=True),
        Table([Column("Evidence", 1), Column("Document", 2)], listed),
    ]
    return Paper(f"Evidence: {deduction}", blocks)


def _match(records: Records) -> Iterator[Table | Text]:
    columns = [Column("PO", 4), Column("ASIN", 5)]
    columns += numbers("Accepted", "Shipped", "Received", "Invoiced", "Short")
    rows: list[Sequence[str]] = [
        [
            one.line.order.number,
            one.product,
            *list(
                map(tags.number, (one.accepted, one.shipped, one.received, one.invoiced, one.short))
            ),
        ]
        for one in records.matches
    ]
    yield Table(columns, rows)
    for row in records.rows:
        yield from (Text(f"{row.match.product}: {hint.text}") for hint in row.hints)


def _notice(one: Addressed) -> Paper:
    shipment, notice = one.shipment, one.shipment.notice
    blocks: list[Title | Text | Boxes] = [
        Title("Shipment notice", shipment.identifier),
        Boxes(one.address_boxes),
        Boxes(
            {
                "Ship date": day(shipment.left_at),
                "Carrier": one.carrier,
                "PRO number": shipment.pro,
                "Bill of lading": shipment.bill_of_lading,
            }
        ),
        Boxes(
            {
                "POs": shipment.po_summary,
                "Cartons": tags.number(shipment.carton_count or None),
                "Units": tags.number(shipment.eaches),
                "ARN": shipment.arn,
            }
        ),
    ]
    if shipment.is_marked or not notice:
        blocks.append(Text("It was marked as shipped. Its notice was made outside SellerHub."))
    else:
        blocks.append(Boxes(order_papers.submission_facts(notice)))
        if notice.revision != shipment.revision:
            blocks.append(Text("The shipment was changed after this notice, and is shown as now."))
    return Paper(f"Shipment notice {shipment}", blocks)
