"""The upload pages for tracking files and alias files.

The preview form carries the parsed lines, signed, so that confirming needs no stored file.
"""

from dataclasses import astuple

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from seller_orders.scan import alias_file
from seller_orders.shipments import carriers, tracking_file, tracking_plan
from seller_orders.views.forms import FileForm, TrackingFileForm
from sellerhub.imports import previews
from sellerhub.sheets.kinds import FileKind
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import showing_problems
from sellerhub.ui.words import count


def _is_confirming(request: HttpRequest) -> bool:
    return "lines" in request.POST and request.POST.get("action") != "preview"


def _upload(
    request: HttpRequest, form_class: type[FileForm], kind: FileKind
) -> tuple[FileForm, previews.Preview | None]:
    if request.method != "POST" or _is_confirming(request):
        return form_class(), None
    form = form_class(request.POST, request.FILES)
    return form, previews.of_form(request, form, kind)


def import_tracking(request: HttpRequest) -> HttpResponse:
    form, preview = _upload(request, TrackingFileForm, tracking_file.KIND)
    context: dict[str, object] = {"form": form, "carriers": carriers.CODES, "preview": preview}
    if _is_confirming(request):
        with showing_problems(request):
            rows = previews.confirm(request.POST["lines"], tracking_file.KIND)
            lines = [tracking_file.Line(*row) for row in rows]
            done = tracking_plan.apply(lines, user=signed_in(request))
            _announce_shipments(request, done)
            if not done.errors:
                return redirect("orders")
            context["errors"] = done.errors
    elif preview and preview.table:
        with preview.catching():
            file = tracking_file.read(preview.table, carrier=form.cleaned_data["carrier"])
            plan = tracking_plan.plan(file.lines)
            context |= {
                "plan": plan,
                "errors": plan.errors,
                "warnings": file.voided + plan.warnings,
                # Only what the preview shows as ready can be confirmed, whatever changes meanwhile.
                "lines": preview.signed([astuple(line) for line in plan.as_shown(file.lines)]),
            }
    return render(request, "seller_orders/tracking_file.html", context)


def _announce_shipments(request: HttpRequest, done: tracking_plan.Plan) -> None:
    if done.shipments:
        total = count(len(done.shipments), "order")
        messages.success(request, f"Confirming {total}. Today shows any that Amazon refuses.")
    if done.unchanged:
        total = count(done.unchanged, "order")
        messages.info(request, f"Already confirmed or sending, and not sent again: {total}.")
    if done.errors:
        what = "Some orders were left out" if done.shipments else "Nothing was sent"
        messages.error(request, f"{what}: the reasons are below.")


def import_aliases(request: HttpRequest) -> HttpResponse:
    form, preview = _upload(request, FileForm, alias_file.KIND)
    context: dict[str, object] = {"form": form, "preview": preview}
    if _is_confirming(request):
        with showing_problems(request):
            rows = previews.confirm(request.POST["lines"], alias_file.KIND)
            lines = [alias_file.Line(*row) for row in rows]
            done = alias_file.apply(lines, user=signed_in(request))
            if done.changes:
                total = count(len(done.changes), "alias", "aliases")
                messages.success(request, f"Imported {total}.")
            else:
                total = count(done.unchanged, "alias", "aliases")
                messages.info(request, f"Nothing has changed. Known already: {total}.")
            return redirect("scan")
    elif preview and preview.table:
        with preview.catching():
            lines = alias_file.read(preview.table)
            plan = alias_file.plan(lines)
            signed = preview.signed([astuple(line) for line in lines])
            context |= {"plan": plan, "errors": plan.errors, "lines": signed}
    return render(request, "seller_orders/alias_file.html", context)
