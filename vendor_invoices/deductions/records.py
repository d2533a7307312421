"""All that SellerHub holds on some PO lines, for a deduction's page and its evidence."""

from collections.abc import Collection
from functools import cached_property
from typing import NamedTuple

from django.db.models import Q, QuerySet

from sellerhub.bulk import Among
from vendor_invoices.deductions import hints, matching, queries
from vendor_invoices.deductions.hints import Gap, Hint
from vendor_invoices.deductions.matching import Match
from vendor_invoices.models import Invoice, Receivable
from vendor_invoices.models.deductions import Deduction, Proof, State
from vendor_invoices.remittances import payment_state
from vendor_invoices.remittances.payment_state import PaymentState
from vendor_orders.models import Line, PurchaseOrder
from vendor_shipments.models import Shipment


class Bill(NamedTuple):
    """An invoice for a line, and whether it is paid."""

    number: str
    link: str  # empty if only a remittance tells of it
    payment: str
    tone: str


class Row(NamedTuple):
    match: Match
    bills: list[Bill]
    hints: list[Hint]


class Records:
    def __init__(self, line_ids: Collection[int], deduction: Deduction | None = None) -> None:
        self.matches = matching.of_lines(line_ids)
        self.orders: list[PurchaseOrder] = list(dict.fromkeys(m.line.order for m in self.matches))
        self._line_ids, self._deduction_id = line_ids, deduction.pk if deduction else 0

    @classmethod
    def of(cls, deduction: Deduction) -> "Records":
        claimed = deduction.claimed_lines.values_list("pk", flat=True)
        return cls([deduction.line_id] if deduction.line_id else list(claimed), deduction)

    @cached_property
    def rows(self) -> list[Row]:
        gaps = [Gap(one.line, one.expected, one.short) for one in self.matches if one.short]
        found = hints.by_line(gaps)
        return [Row(one, self._bills(one), found.get(one.line.pk, [])) for one in self.matches]

    @cached_property
    def invoices(self) -> list[Invoice]:
        ids = {row.invoice_id for one in self.matches for row in one.billed}
        return list(payment_state.with_payment(Invoice.objects.for_lists().filter(pk__in=ids)))

    @cached_property
    def shipments(self) -> list[Shipment]:
        """Those in which the lines left."""
        left = [one for match in self.matches for one in match.quantities.shipped.departures]
        lines = Line.objects.filter(Among("id", self._line_ids))
        packed = lines.values("packed__carton__shipment")
        marks = {one.mark_id for one in left if one.mark_id}
        found = Shipment.objects.filter(Q(pk__in=packed) | Q(mark__in=marks))
        return list(found.exclude(departed_at=None).select_related("notice").order_by("pk"))

    @cached_property
    def related(self) -> list[Deduction]:
        """The other deductions on the same POs."""
        lines = Line.objects.filter(order__in=self.orders)
        found = queries.for_lists().filter(queries.about_lines(lines)).order_by("pk")
        return list(found.exclude(pk=self._deduction_id).exclude(state=State.REMOVED))

    @property
    def proofs(self) -> QuerySet[Proof]:
        """A proof of delivery is uploaded once, and serves every deduction on the same POs."""
        owners = [self._deduction_id, *(one.pk for one in self.related)]
        return Proof.objects.filter(deduction__in=owners).defer("content").order_by("pk")

    @cached_property
    def _receivables(self) -> list[Receivable]:
        found = Receivable.objects.filter(po_number__in=[one.number for one in self.orders])
        accounts = {one.account_id for one in self.orders}
        return [one for one in found.exclude(paid_on=None) if one.account_id in accounts]

    def _bills(self, match: Match) -> list[Bill]:
        if ids := {row.invoice_id for row in match.billed}:
            return [
                _bill(one.number, one.get_absolute_url(), one.payment)  # type: ignore[attr-defined]
                for one in self.invoices
                if one.pk in ids
            ]
        return [
            _bill(one.number, "", _payment_of(one))
            for one in self._receivables
            if one.po_number == match.line.order.number and match.expected
        ]


def _bill(number: str, link: str, payment: str) -> Bill:
    return Bill(
        number, link, str(PaymentState(payment).label), payment_state.TONES.get(payment, "")
    )


def _payment_of(receivable: Receivable) -> PaymentState:
    """Of an invoice that only a remittance tells of."""
    kept = (receivable.remaining, receivable.shortage_claimed, receivable.price_claimed)
    return PaymentState.PART_PAID if max(kept) > 0 else PaymentState.PAID
