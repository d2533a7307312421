"""Importing a remittance, a payment's page, and an invoice's payments."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from sellerhub.bulk import Among
from sellerhub.imports import previews
from sellerhub.staff.views import signed_in
from sellerhub.text import digest
from sellerhub.ui.actions import posted, showing_problems
from vendor_invoices import money
from vendor_invoices.models import Invoice, Payment, PaymentRow, RowKind
from vendor_invoices.remittances import parse, storing
from vendor_invoices.remittances.columns import REMITTANCE
from vendor_orders.views import po_exports

ROWS_A_PAGE = 200
_FOLDER = "vendor_invoices/remittances"


class ImportForm(po_exports.ImportForm):
    unit = stock = None  # type: ignore[assignment]


class Shown(NamedTuple):
    row: PaymentRow
    kind: str
    amount: str
    allowed: str
    invoice: Invoice | None


def shown_rows(rows: Iterable[PaymentRow], invoices: Iterable[Invoice] = ()) -> list[Shown]:
    by_key = {one.key: one for one in invoices}

    def show(row: PaymentRow) -> Shown:
        currency = row.payment.currency
        is_reversal = row.kind != RowKind.INVOICE and row.amount > 0
        kind = row.get_kind_display() + (", reversed" if is_reversal else "")
        allowed = money.in_words(row.allowed, currency) if row.allowed else ""
        return Shown(row, kind, money.in_words(row.amount, currency), allowed, by_key.get(row.key))

    return [show(row) for row in rows]


def of_invoice(invoice: Invoice) -> list[Shown]:
    rows = PaymentRow.objects.of_number(invoice.account_id, invoice.key)
    return shown_rows(rows) if invoice.is_billed else []


@require_http_methods(["GET", "HEAD", "POST"])
def upload(request: HttpRequest) -> HttpResponse:
    """Take a remittance file, show its payments, and import them."""
    form, preview = ImportForm(posted(request)), previews.of(request, REMITTANCE)
    context: dict[str, Any] = {"form": form, "preview": preview}
    if preview and preview.table and form.is_valid():
        choices = dict(form.cleaned_data)
        account = choices.pop("account")
        with preview.catching():
            remittance = parse.read(preview.table, preview.data, **choices)
            # Only figures that were seen are imported.
            token = digest(repr((account.pk, remittance.payments)))
            if request.POST.get("action") == "import":
                if request.POST.get("shown") == token:
                    user = signed_in(request)
                    done = storing.apply(account, remittance.payments, name=preview.name, user=user)
                    preview.remember()
                    messages.success(request, str(done))
                    return redirect("payments")
                messages.warning(request, "Your choices change the figures: look again.")
            plan = storing.plan(account, remittance.payments)
            groups = {"New": plan.new, "Already imported": plan.known, "Voided": plan.voided}
            payments = [
                (one, outcome, money.in_words(one.total, one.currency))
                for outcome, group in groups.items()
                for one in group
            ]
            context |= {
                "plan": plan,
                "payments": payments,
                "notes": remittance.notes,
                "shown": token,
            }
    return render(request, f"{_FOLDER}/import.html", context)


def _payment_context(pk: int) -> dict[str, Any]:
    found = get_object_or_404(Payment.objects.select_related("account"), pk=pk)
    return {"payment": found, "total": money.in_words(found.total, found.currency)}


@require_safe
def payment(request: HttpRequest, pk: int) -> HttpResponse:
    context = _payment_context(pk)
    found: Payment = context["payment"]
    page = Paginator(found.rows.order_by("pk"), ROWS_A_PAGE).get_page(request.GET.get("page"))
    keys = Among("key", [row.key for row in page])
    sums = dict(found.rows.values_list("kind").annotate(Sum("amount")))
    context |= {
        "page": page,
        "rows": shown_rows(page, Invoice.objects.billed().filter(keys, account=found.account_id)),
        "sums": [
            (kind.label, money.in_words(sums[kind], found.currency))
            for kind in RowKind
            if kind in sums
        ],
        "is_pruned": not found.is_void and sum(sums.values()) != found.total,
    }
    return render(request, f"{_FOLDER}/payment.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def remove(request: HttpRequest, pk: int) -> HttpResponse:
    context = _payment_context(pk)
    if request.method != "POST":
        return render(request, f"{_FOLDER}/remove.html", context)
    with showing_problems(request):
        storing.remove(context["payment"], user=signed_in(request))
        messages.success(request, f"Removed payment {context['payment']}.")
    return redirect("payments")
