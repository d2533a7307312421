"""Whether an invoice is paid, worked out in SQL."""

from django.db import models
from django.db.models import Case, Exists, OuterRef, Q, QuerySet, Subquery, Value, When
from django.utils import timezone

from vendor_invoices.models import Invoice, Receivable
from vendor_invoices.models.invoices import is_billed


class PaymentState(models.TextChoices):
    OPEN = "open", "Open"
    PART_PAID = "part_paid", "Part paid"
    PAID = "paid", "Paid"
    OVERDUE = "overdue", "Overdue"


TONES: dict[str, str] = {
    PaymentState.PART_PAID: "warn",
    PaymentState.PAID: "good",
    PaymentState.OVERDUE: "act",
}


def receivables() -> QuerySet[Receivable]:
    """For a subquery: those with the outer row's `account` and `key`."""
    return Receivable.objects.filter(account=OuterRef("account"), key=OuterRef("key"))


def _in_its_currency() -> QuerySet[Receivable]:
    return receivables().filter(currency=OuterRef("currency"))


def _remitted() -> QuerySet[Receivable]:
    return _in_its_currency().exclude(paid_on=None)


def in_state(invoices: QuerySet[Invoice], state: str) -> QuerySet[Invoice]:
    """Those in this state, of invoices that `with_payment` has annotated."""
    if state in (PaymentState.OPEN, PaymentState.OVERDUE):
        # Nearly all are remitted, and are passed over in one join, before any state is worked out.
        invoices = invoices.filter(~Exists(_remitted()))
    return invoices.filter(Q(payment=state))


def with_payment(invoices: QuerySet[Invoice]) -> QuerySet[Invoice]:
    """Add `payment`, which is null unless it is billed, and `paid`, null until it is remitted.

    A discount or withheld tax counts as paid, and a claim does not. Amazon's own figure for what
    remains stands in for the total of an invoice that was made elsewhere.
    """
    found, remitted = _in_its_currency(), _remitted()
    nothing_left = remitted.filter(remaining=0, shortage_claimed__lte=0, price_claimed__lte=0)
    state = Case(
        When(Exists(found.filter(settled__gte=OuterRef("total"))), then=Value(PaymentState.PAID)),
        When(Q(total=None) & Exists(nothing_left), then=Value(PaymentState.PAID)),
        When(Exists(remitted), then=Value(PaymentState.PART_PAID)),
        When(due_on__lt=timezone.localdate(), then=Value(PaymentState.OVERDUE)),
        default=Value(PaymentState.OPEN),
    )
    return invoices.annotate(
        payment=Case(When(is_billed(), then=state), output_field=models.CharField()),
        paid=Case(When(is_billed(), then=Subquery(found.values("paid")))),
    )
