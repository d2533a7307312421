"""Deductions on other pages: Today, the search box, and a PO's and an invoice's page."""

from datetime import timedelta

from django.conf import settings
from django.db.models import Count, Sum
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html

from sellerhub.alerts.summary_parts import SummaryLine
from sellerhub.dashboard.registry import Hit, Tally
from sellerhub.ui import tags, words
from sellerhub.ui.periods import Period
from vendor_invoices import money
from vendor_invoices.deductions import alerts, queries
from vendor_invoices.models import Invoice
from vendor_invoices.models.deductions import AT_RISK, TO_DISPUTE, Deduction, State
from vendor_orders.models import PurchaseOrder


def deadline_in_words(deduction: Deduction) -> str:
    if not (last_day := deduction.deadline):
        return tags.UNKNOWN
    left, day = last_day - timezone.localdate(), words.day(last_day)
    if left < timedelta():
        return format_html('<span class="muted">{}, passed</span>', day)
    is_near = left <= alerts.DEADLINE_LEAD
    text = f"{words.count(left.days, 'day')} left" if left else "today"
    return format_html('<span class="{}">{}, {}</span>', "urgent" * is_near, day, text)


def at_risk() -> Tally:
    rows = Deduction.objects.filter(AT_RISK).values_list("currency")
    sums = list(rows.annotate(Count("pk"), Sum("value")))
    value = {currency: money.tidy(total, currency) for currency, _, total in sums if total}
    earliest = timezone.localdate() - timedelta(days=settings.DISPUTE_DAYS)
    in_time = Deduction.objects.filter(TO_DISPUTE, last_claimed_on__gte=earliest)
    first = in_time.order_by("last_claimed_on").first()
    deadline = alerts.end_of(first.deadline) if first and first.deadline else None
    return Tally(sum(number for _, number, _ in sums), value, deadline)


def summary(period: Period) -> list[SummaryLine]:
    new = Deduction.objects.filter(AT_RISK, period.covers("created_at"))
    number, value = new.count(), queries.sums_in_words(new)
    text = f"{number:,}, for {value}" if value else f"{number or 'none'}"
    return [SummaryLine(f"New deductions: {text}", f"{reverse('deductions')}?sort=age")]


def search(text: str, most: int) -> list[Hit]:
    """A PO's or an invoice's own number finds nothing here, so that it still opens that."""
    found = queries.for_lists().filter(queries.with_exact_id(text)).exclude(state=State.REMOVED)
    return [
        Hit(
            "Deduction",
            str(one),
            f"{one.state_label} · {tags.money(one.shown_value, one.currency)} · {one.account}",
            one.get_absolute_url(),
            exact=True,
        )
        for one in found.order_by("-pk")[:most]
    ]


def of_order(order: PurchaseOrder) -> list[Deduction | None]:
    """None stands for no deduction, on a PO that has receipts to match."""
    found = queries.by_value().filter(queries.about_lines(order.lines.all()))
    rows: list[Deduction | None] = list(found.exclude(state=State.REMOVED))
    return rows or ([None] if order.received_eaches else [])


def of_invoice(invoice: Invoice) -> list[Deduction]:
    found = queries.by_value().filter(claim__key=invoice.key, account=invoice.account_id)
    return list(found.exclude(state=State.REMOVED))
