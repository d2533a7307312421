"""What deductions keep from being pruned. A deduction itself goes with its PO line or its claim."""

from django.db.models import Exists, OuterRef, Q, QuerySet, TextField
from django.db.models.functions import Cast

from vendor_invoices.deductions.claims import ClaimedLine
from vendor_invoices.models.deductions import AT_RISK, SUBJECT_KIND, Deduction, Dispute, Proof
from vendor_orders.models import Line


def _pursued_lines() -> QuerySet[Line]:
    """The lines with an open claim, or with a shortage that is being disputed."""
    at_risk = Deduction.objects.filter(AT_RISK)
    claimed = ClaimedLine.objects.filter(deduction__in=at_risk).values("line")
    disputed = at_risk.exclude(dispute_state=Dispute.NONE).values("line")
    return Line.objects.filter(Q(pk__in=claimed) | Q(pk__in=disputed))


def order_is_needed() -> Exists:
    return Exists(_pursued_lines().filter(order=OuterRef("pk")))


def shipment_is_needed() -> Exists:
    is_on_it = Q(packed__carton__shipment=OuterRef("pk")) | Q(departures__mark=OuterRef("mark"))
    return Exists(_pursued_lines().filter(is_on_it))


def invoice_is_needed() -> Exists:
    return Exists(_pursued_lines().filter(invoice_lines__invoice=OuterRef("pk")))


def note_is_needed() -> Q:
    """A condition on AuditEntry: the history of what is open, and of a claim's shortages."""
    pursued = Deduction.objects.filter(AT_RISK | Q(line__in=_pursued_lines()))
    keys = pursued.values(key=Cast("pk", TextField()))
    return Q(subject_kind=SUBJECT_KIND, subject_key__in=keys)


def claim_holds_needed_proof() -> Exists:
    """A condition on PaymentRow: a proof on its claim also serves an open one on the same PO."""
    proofs = Proof.objects.filter(
        deduction__claim__key=OuterRef("key"),
        deduction__account=OuterRef("payment__account"),
        deduction__claimed_lines__order__in=_pursued_lines().values("order"),
    )
    return Exists(proofs)
