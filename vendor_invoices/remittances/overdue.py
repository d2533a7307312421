"""The alert for overdue invoices, and the job that keeps it and their confirmations current."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from urllib.parse import urlencode

from django.urls import reverse

from sellerhub.accounts.models import Account
from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.jobs.leases import Run
from sellerhub.ui import words
from vendor_invoices import money
from vendor_invoices.models import Invoice, Payment
from vendor_invoices.remittances import payment_state, storing
from vendor_invoices.remittances.payment_state import PaymentState

KIND = "invoices_overdue"
# Amazon pays in runs, so a payment made just after the due date need not hold the invoice.
GRACE = timedelta(days=3)
# Without an imported payment this soon after the due date, the one that held it may be missing.
NEXT_RUN_WITHIN = timedelta(days=14)


def watch(_run: Run) -> None:
    """The `payment-alerts` job. It also confirms an invoice whose remittance came first."""
    storing.confirm_invoices()
    reconcile(KIND, causes())


def causes() -> Iterator[Cause]:
    """One for each account with invoices that imported payments should have held, and did not."""
    payments = Payment.objects.filter(is_void=False, account__active=True)
    days: dict[tuple[int, str], list[date]] = defaultdict(list)
    for account, currency, day in payments.values_list("account", "currency", "paid_on").distinct():
        days[account, currency].append(day)
    late: dict[Account, list[Invoice]] = defaultdict(list)
    for (account, currency), paid_on in days.items():
        span = min(paid_on) - NEXT_RUN_WITHIN, max(paid_on) - GRACE
        due = Invoice.objects.filter(account=account, currency=currency, due_on__range=span)
        unpaid = payment_state.in_state(payment_state.with_payment(due), PaymentState.OVERDUE)
        for one in unpaid.select_related("account").order_by("due_on", "pk"):
            if one.due_on and any(
                one.due_on <= day <= one.due_on + NEXT_RUN_WITHIN for day in paid_on
            ):
                late[one.account].append(one)
    for owner, invoices in late.items():
        total = money.sums_in_words((one.total, one.currency) for one in invoices if one.total)
        text = (
            f"{owner} has {words.count(len(invoices), 'overdue invoice')}, for {total}, in none of "
            f"the imported payments: {words.shorten(', '.join(map(str, invoices)))}."
        )
        query = urlencode({"account": owner.name, "payment": PaymentState.OVERDUE})
        yield Cause(owner.subject, text, f"{reverse('invoices')}?{query}")
