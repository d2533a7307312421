"""The `receivables`, `adjustments` and `payments` exports. Their keys are public."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from operator import attrgetter
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery

from sellerhub.ui.exports import Export, streamed
from vendor_invoices import money
from vendor_invoices.models import Invoice, Payment, PaymentRow, Receivable
from vendor_invoices.models.remittances import ADJUSTMENT_KINDS

_FIGURES = ("invoiced", "paid", "shortage_claimed", "price_claimed")


def _amount(name: str, currency: str = "currency") -> Callable[[Any], Decimal | None]:
    def read(record: Any) -> Decimal | None:
        amount = getattr(record, name)
        return None if amount is None else money.tidy(amount, attrgetter(currency)(record))

    return read


def _invoices() -> QuerySet[Invoice]:
    return Invoice.objects.billed().filter(account=OuterRef("account"), key=OuterRef("key"))


def _with_invoices(rows: QuerySet[Receivable]) -> Iterator[Receivable]:
    ours = _invoices().filter(currency=OuterRef("currency")).order_by("pk")
    total, number = (Subquery(ours.values(name)[:1]) for name in ("total", "number"))
    return streamed(rows.annotate(invoiced=total, own_number=number))


RECEIVABLES = Export(
    name="receivables",
    model=Receivable,
    records=_with_invoices,
    changed_since=lambda moment: (
        Q(updated_at__gte=moment) | Q(Exists(_invoices().filter(updated_at__gte=moment)))
    ),
    id_field="number",
    types=dict.fromkeys(_FIGURES, Decimal),
    columns={
        "account": attrgetter("account.name"),
        "invoice_number": lambda one: one.own_number or one.number,
        "currency": attrgetter("currency"),
        **{name: _amount(name) for name in _FIGURES},
        "paid_on": attrgetter("paid_on"),
    },
)

ADJUSTMENTS = Export(
    name="adjustments",
    model=PaymentRow,
    related="payment__account",
    records=lambda rows: streamed(rows.filter(kind__in=ADJUSTMENT_KINDS)),
    changed_since=lambda moment: Q(payment__imported_at__gte=moment),
    id_field="reference",
    types={"amount": Decimal},
    columns={
        "account": attrgetter("payment.account.name"),
        "reference": attrgetter("reference"),
        "kind": attrgetter("kind"),
        "amount": _amount("amount", "payment.currency"),
        "currency": attrgetter("payment.currency"),
        "description": lambda one: one.description or None,
        "payment_number": attrgetter("payment.number"),
        "paid_on": attrgetter("payment.paid_on"),
    },
)

PAYMENTS = Export(
    name="payments",
    model=Payment,
    changed_since=lambda moment: Q(imported_at__gte=moment),
    id_field="number",
    types={"total": Decimal, "voided": bool},
    columns={
        "account": attrgetter("account.name"),
        "payment_number": attrgetter("number"),
        "paid_on": attrgetter("paid_on"),
        "total": _amount("total"),
        "currency": attrgetter("currency"),
        "voided": attrgetter("is_void"),
    },
)
