"""The page of one shipment's draft invoice, and marking it as invoiced elsewhere."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import posted, showing_problems
from vendor_invoices.invoices import drafts, elsewhere, preflight, proposals, queries
from vendor_invoices.models import Invoice
from vendor_invoices.views.draft_form import DraftForm
from vendor_invoices.views.review import review
from vendor_shipments.models import Shipment


@require_http_methods(["GET", "HEAD", "POST"])
def draft(request: HttpRequest, pk: int) -> HttpResponse:
    """If the form has unsaved changes, Send only saves them: an invoice cannot be taken back."""
    is_send = "send" in request.POST
    if not (shipment := queries.unbilled().filter(pk=pk).first()):
        shipment = get_object_or_404(Shipment, pk=pk)
        return review(request) if is_send else _nothing_to_bill(request, shipment)
    [checked] = preflight.check_all(proposals.of_all([shipment]))
    form = DraftForm(posted(request), checked.proposal)
    if is_send and not form.has_changed():
        return review(request)
    if form.is_valid():
        with showing_problems(request):
            drafts.edit(
                shipment,
                version=form.cleaned_data["version"],
                number=form.cleaned_data["number"],
                extras=form.extras,
                weights=form.weights,
                user=signed_in(request),
            )
            if is_send:
                messages.warning(request, "Not sent yet. Your changes are saved: check them first.")
            else:
                messages.success(request, "The draft is saved.")
            return redirect("invoice-draft", pk)
        # What was typed stays, and can be saved now that the person has seen the change.
        typed = request.POST.copy()
        typed["version"] = checked.proposal.version
        form = DraftForm(typed, checked.proposal)
    context = {
        "shipment": shipment,
        "checked": checked,
        "content": checked.proposal.content,
        "form": form,
    }
    return render(request, "vendor_invoices/invoices/draft.html", context)


def _nothing_to_bill(request: HttpRequest, shipment: Shipment) -> HttpResponse:
    invoice = Invoice.objects.billed().filter(shipment=shipment).first()
    if not invoice:
        messages.info(request, "Only a shipment that left within the last year can be invoiced.")
    elif request.method == "POST":
        messages.error(request, "Nothing was saved: the shipment was invoiced meanwhile.")
    return redirect(invoice or shipment)


@require_POST
def mark(request: HttpRequest, pk: int) -> HttpResponse:
    shipment = get_object_or_404(Shipment, pk=pk)
    with showing_problems(request):
        if elsewhere.mark({shipment: request.POST.get("number", "")}, user=signed_in(request)):
            messages.success(request, f"Shipment {shipment} is marked as invoiced elsewhere.")
    return redirect("invoice-draft", pk)
