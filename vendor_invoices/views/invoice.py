"""An invoice's page, its PDF copy, and what a person can decide about it."""

import io

from django.contrib import messages
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from sellerhub.errors import Problem
from sellerhub.outbox import events
from sellerhub.staff.timeline import with_actions
from sellerhub.staff.views import signed_in
from sellerhub.text import digest
from sellerhub.ui.actions import showing_problems, whole_number
from sellerhub.ui.lists import is_unchanged, page_or_fragment
from vendor_invoices import money
from vendor_invoices.invoices import content, elsewhere, queries, resolving
from vendor_invoices.models import Invoice, Receivable, Stage
from vendor_invoices.views import mentions
from vendor_invoices.views.invoice_sections import SECTIONS

_DECISIONS = {
    "arrived": (resolving.mark_arrived, "It counts as sent."),
    "again": (resolving.send_again, "Sending it again, under the same number."),
    "cancel": (
        resolving.cancel,
        "It is cancelled here. Correct it, and send it under a new number.",
    ),
}


@require_safe
def invoice(request: HttpRequest, pk: int) -> HttpResponse:
    one = get_object_or_404(Invoice.objects.for_lists(), pk=pk)
    if one.stage == Stage.DRAFT:
        return redirect("invoice-draft", one.shipment_id)
    sent = one.submission and (one.submission.changed_at, one.submission.dismissed_at)
    [(_, payment)] = mentions.with_badges(Invoice.objects.filter(pk=pk))
    version = digest(repr([one.updated_at, sent, payment, timezone.now().minute]))
    if is_unchanged(request, version):
        return HttpResponse(status=204)
    later = Invoice.objects.billed().filter(shipment=one.shipment_id).exclude(pk=pk)
    context = {
        "invoice": one,
        "payment": payment,
        "balance": _balance(one),
        "version": version,
        "content": content.of(one),
        "successor": later.first(),
        "is_in_doubt": resolving.is_in_doubt(one),
        "may_cancel": resolving.may_cancel(one),
        "may_send_again": resolving.may_send_again(one),
        "sections": [(template, rows) for template, read in SECTIONS if (rows := read(one))],
        "events": with_actions(one.subject, events.of(one.subject, "invoice")),
    }
    page = "vendor_invoices/invoices/invoice"
    return page_or_fragment(request, f"{page}.html", f"{page}_state.html", context)


def _balance(one: Invoice) -> dict[str, str]:
    """What remittances have paid of it, and what is left. Empty until one names it."""
    found = Receivable.objects.filter(account=one.account_id, key=one.key, currency=one.currency)
    if not (one.is_billed and (remitted := found.first())):
        return {}
    amounts = {"Paid": remitted.paid}
    if one.total and one.total > remitted.settled:
        amounts["Unpaid"] = one.total - remitted.settled
    return {label: money.in_words(amount, one.currency) for label, amount in amounts.items()}


@require_safe
def find(request: HttpRequest) -> HttpResponse:
    """Open an invoice by its account and number, which is all that a submission knows of it."""
    rows = Invoice.objects.filter(queries.with_number(request.GET.get("number", "")))
    account = whole_number(request.GET.get("account", ""))
    return redirect(get_object_or_404(rows.exclude(submission=None), account=account))


@require_safe
def pdf(_request: HttpRequest, pk: int) -> FileResponse:
    from vendor_invoices.invoices import copy

    one, file = get_object_or_404(Invoice.objects.exclude(stage=Stage.DRAFT), pk=pk), io.BytesIO()
    copy.write(file, one)
    file.seek(0)
    name = f"Invoice {one}.pdf".replace("/", "-").replace("\\", "-")
    return FileResponse(file, filename=name, content_type="application/pdf")


@require_POST
def resolve(request: HttpRequest, pk: int) -> HttpResponse:
    one, user = get_object_or_404(Invoice, pk=pk), signed_in(request)
    decision = request.POST.get("decision", "")
    with showing_problems(request):
        if decision == "unmark":
            elsewhere.unmark(one, user=user)
            return redirect("invoice-draft", one.shipment_id)
        if decision not in _DECISIONS:
            raise Problem("Nothing was done: use one of the page's buttons.")
        apply, done = _DECISIONS[decision]
        apply(one, previous=whole_number(request.POST.get("previous", "")), user=user)
        messages.success(request, done)
        if decision == "cancel":
            return redirect("invoice-draft", one.shipment_id)
    return redirect(one)
