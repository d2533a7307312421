"""One deduction's page, its evidence and proofs, and the match of a whole PO."""

import io
import tempfile
from pathlib import PurePath

from django.contrib import messages
from django.db.models import Sum
from django.http import FileResponse, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.text import slugify
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from sellerhub.errors import Problem
from sellerhub.staff.timeline import with_actions
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import showing_problems
from vendor_invoices import money
from vendor_invoices.deductions import editing, queries, refreshing
from vendor_invoices.deductions.records import Records
from vendor_invoices.deductions.views.forms import DisputeForm, NoteForm, ProofForm
from vendor_invoices.deductions.views.mentions import deadline_in_words
from vendor_invoices.models.deductions import AT_RISK, Deduction, Kind, Proof
from vendor_invoices.remittances.views import shown_rows
from vendor_orders.models import PurchaseOrder

MOST_ALIKE = 3


def _current(pk: int) -> Deduction:
    refreshing.catch_up()
    return get_object_or_404(queries.for_lists(), pk=pk)


@require_http_methods(["GET", "HEAD", "POST"])
def deduction(request: HttpRequest, pk: int) -> HttpResponse:
    one, user, action = _current(pk), signed_in(request), request.POST.get("action")
    records = Records.of(one)
    data = request.POST if action == "dispute" else None
    dispute = DisputeForm(data, one, is_invoiced=bool(records.invoices) and not one.named_orders)
    note = NoteForm(request.POST if action == "note" else None)
    proof = ProofForm(request.POST, request.FILES) if action == "proof" else ProofForm()
    if dispute.is_valid():
        editing.change(Deduction.objects.filter(pk=pk), dispute.changes, user=user)
        messages.success(request, "Saved.")
        return redirect(one)
    if note.is_valid():
        editing.add_note(one, note.cleaned_data["note"], user=user)
        return redirect(one)
    if proof.is_valid() and _add_proof(request, one, proof):
        return redirect(one)
    context = {
        "deduction": one,
        "deadline": deadline_in_words(one),
        "records": records,
        "has_costs": one.kind == Kind.PRICE_CLAIM,
        "claim_rows": one.claim and shown_rows(one.claim.rows()),
        "recovered": one.claim and money.tidy(one.claim.recovered, one.currency),
        "alike": [] if records.matches else _of_same_value(one),
        "dispute": dispute,
        "note": note,
        "proof": proof,
        "events": with_actions(one.subject, []),
    }
    return render(request, "vendor_invoices/deductions/deduction.html", context)


def _add_proof(request: HttpRequest, one: Deduction, form: ProofForm) -> bool:
    file = form.cleaned_data["file"]
    try:
        is_new = editing.add_proof(one, file.read(), file.name, user=signed_in(request))
    except Problem as problem:
        form.add_error("file", str(problem))
        return False
    messages.success(request, "Added to the evidence." if is_new else "It has that file already.")
    return True


def _of_same_value(claim: Deduction) -> list[str]:
    """For a shortage claim that names no PO: the POs whose open shortages add up to it."""
    if claim.kind != Kind.SHORTAGE_CLAIM or not claim.value:
        return []
    shortages = Deduction.objects.filter(
        AT_RISK, kind=Kind.SHORTAGE, account=claim.account_id, currency=claim.currency
    )
    by_order = shortages.values("number").annotate(total=Sum("value")).filter(total=claim.value)
    return [row["number"] for row in by_order.order_by("number")[:MOST_ALIKE]]


@require_safe
def evidence(request: HttpRequest, pk: int) -> HttpResponseBase:
    from vendor_invoices.deductions.evidence import document

    one, file = _current(pk), tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    with showing_problems(request):
        document.write(file, one)
        file.seek(0)
        return FileResponse(file, as_attachment=True, filename=f"evidence-{slugify(str(one))}.pdf")
    file.close()
    return redirect(one)


@require_safe
def proof(_request: HttpRequest, pk: int) -> FileResponse:
    """Always a download, and named for its real type, so that no browser shows it as a page."""
    one = get_object_or_404(Proof, pk=pk)
    return FileResponse(
        io.BytesIO(one.content),
        as_attachment=True,
        filename=f"{PurePath(one.name).stem}.{one.file_type}",
        content_type="application/octet-stream",
    )


@require_POST
def remove_proof(request: HttpRequest, pk: int, proof_id: int) -> HttpResponse:
    one = get_object_or_404(Deduction, pk=pk)
    if found := Records.of(one).proofs.filter(pk=proof_id).first():
        editing.remove_proof(found, user=signed_in(request))
        messages.success(request, f"Removed {found}.")
    return redirect(one)


@require_safe
def match(request: HttpRequest, pk: int) -> HttpResponse:
    refreshing.catch_up()
    order = get_object_or_404(PurchaseOrder, pk=pk)
    records = Records(list(order.lines.values_list("pk", flat=True)))
    context = {"order": order, "records": records}
    return render(request, "vendor_invoices/deductions/match.html", context)
