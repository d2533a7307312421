"""Reading deductions: for lists, totals and search."""

from collections import defaultdict
from datetime import timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Case, Count, F, Prefetch, Q, QuerySet, Sum, When
from django.utils import timezone

from sellerhub.text import KEY_LENGTH
from sellerhub.ui import searching
from sellerhub.ui.filters import clean_identifier, matching
from vendor_invoices import money
from vendor_invoices.deductions.claims import ClaimedLine
from vendor_invoices.models import Claim, PaymentRow
from vendor_invoices.models.deductions import AT_RISK, Deduction, Kind
from vendor_invoices.models.invoices import number_key
from vendor_orders.models import Line, PurchaseOrder

AGES = {"Up to 30 days": 30, "31 to 60": 60, "61 to 90": 90}
SUM = "At risk"
AGE_LABELS = [*AGES, "Older"]


class Total(NamedTuple):
    """The money at risk of one kind, or of all, in one currency."""

    label: str
    currency: str
    number: int
    by_age: list[Decimal]

    @property
    def is_sum(self) -> bool:
        return self.label == SUM

    @property
    def value(self) -> Decimal:
        return sum(self.by_age, Decimal())


def for_lists() -> QuerySet[Deduction]:
    """Related rows are read afterwards, since a sort would join them to every deduction."""
    lines = Prefetch("line", Line.objects.select_related("order").defer("order__raw"))
    return Deduction.objects.prefetch_related("account", "owner", lines)


def by_value() -> QuerySet[Deduction]:
    return for_lists().order_by(F("value").desc(nulls_last=True), "-pk")


def totals(rows: QuerySet[Deduction]) -> list[Total]:
    """What is at risk among these rows, by currency and kind, and then each currency's sum."""
    today = timezone.localdate()
    limits = (today - timedelta(days=days) for days in AGES.values())
    ages = (When(since__gte=limit, then=age) for age, limit in enumerate(limits))
    at_risk = rows.filter(AT_RISK).exclude(value=None, currency="").order_by()
    groups = at_risk.values_list("currency", "kind", Case(*ages, default=len(AGES)))
    numbers = defaultdict[tuple[str, str], int](int)
    values: dict[tuple[str, str], list[Decimal]] = {}
    for currency, kind, age, number, value in groups.annotate(Count("pk"), Sum("value")):
        for key in ((currency, kind), (currency, "all")):
            numbers[key] += number
            by_age = values.setdefault(key, [money.rounded(Decimal(), currency)] * len(AGE_LABELS))
            by_age[age] += money.tidy(value or Decimal(), currency)
    return [
        Total(str(label), currency, numbers[currency, kind], values[currency, kind])
        for currency in sorted({currency for currency, _ in values})
        for kind, label in (*Kind.choices, ("all", SUM))
        if (currency, kind) in values
    ]


def sums_in_words(rows: QuerySet[Deduction]) -> str:
    """Their value in each currency, such as "12.00 EUR and 1,300.50 USD"."""
    sums = rows.exclude(value=None).order_by().values_list("currency").annotate(Sum("value"))
    return money.sums_in_words((value, currency) for currency, value in sums)


def about_lines(lines: QuerySet[Line]) -> Q:
    """The shortages of these lines, and the claims on them."""
    claims = ClaimedLine.objects.filter(line__in=lines).values("deduction")
    return Q(line__in=lines) | Q(pk__in=claims)


def with_exact_id(text: str) -> Q:
    """By a dispute's id, a chargeback's number, or a claim's as the remittance writes it."""
    found = searching.exactly(text, "dispute_id")
    key = number_key(text)[:KEY_LENGTH]
    # A row's key starts its reference, and has an index.
    starts = {number_key(key[:end]) for end in range(1, len(key) + 1)}
    rows = PaymentRow.objects.filter(key__in=starts)
    for base, kind, reference in rows.values_list("key", "kind", "reference"):
        if number_key(reference) == key:
            found |= Q(claim__in=Claim.objects.filter(key=base, kind=kind))
    return found


def search(rows: QuerySet[Deduction], text: str) -> QuerySet[Deduction]:
    """Find deductions by a whole id, PO or ASIN, and by part of a number among the latest."""
    orders = PurchaseOrder.objects.filter(searching.exactly(text, "number"))
    product = clean_identifier(text).upper()
    lines = Line.objects.filter(Q(order__in=list(orders.only("pk"))) | Q(asin=product or "-"))
    keys = Deduction.objects.values("pk")
    found = keys.filter(with_exact_id(text) | searching.exactly(text, "number")).union(
        keys.filter(claim__in=Claim.objects.filter(key=number_key(text))),
        keys.filter(line__in=lines),
        ClaimedLine.objects.filter(line__in=lines).values("deduction"),
        searching.latest(keys).filter(matching(text, "number", "dispute_id")),
    )
    return rows.filter(pk__in=found)
