"""The upload pages for tracking files and alias files.

The preview form carries the parsed lines, signed, so that confirming needs no stored file.
"""

from collections.abc import Callable, Sequence
from dataclasses import astuple
from datetime import timedelta
from typing import Any, TypeVar

from django.contrib import messages
from django.core import signing
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from seller_orders.scan import alias_file
from seller_orders.shipments import carriers, tracking_file, tracking_plan
from seller_orders.views.forms import FileForm, TrackingFileForm
from sellerhub.errors import Problem
from sellerhub.sheets.cells import LARGEST_FILE
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import reporting
from sellerhub.ui.words import count

PREVIEW_LASTS = timedelta(hours=12)

T = TypeVar("T")


def _sign_lines(request: HttpRequest, lines: Sequence[Any]) -> str:
    return signing.dumps([astuple(line) for line in lines], salt=request.path, compress=True)


def _signed_lines(request: HttpRequest, line: Callable[..., T]) -> list[T]:
    try:
        rows = signing.loads(request.POST["lines"], salt=request.path, max_age=PREVIEW_LASTS)
    except signing.BadSignature:
        raise Problem(
            "That preview is too old, so nothing was done: upload the file again."
        ) from None
    return [line(*row) for row in rows]


def _upload(
    request: HttpRequest, kind: type[FileForm], read: Callable[..., list[T]]
) -> tuple[FileForm, list[T]]:
    is_upload = request.method == "POST" and "lines" not in request.POST
    form = kind(request.POST, request.FILES) if is_upload else kind()
    if form.is_valid():
        options = dict(form.cleaned_data)
        file = options.pop("file")
        try:
            return form, read(file.read(LARGEST_FILE + 1), name=file.name, **options)
        except Problem as problem:
            form.add_error("file", str(problem))
    return form, []


def import_tracking(request: HttpRequest) -> HttpResponse:
    form, lines = _upload(request, TrackingFileForm, tracking_file.read)
    context: dict[str, object] = {"form": form, "carriers": carriers.CODES}
    if "lines" in request.POST:
        with reporting(request):
            done = tracking_plan.apply(
                _signed_lines(request, tracking_file.Line), user=signed_in(request)
            )
            _announce_shipments(request, done)
            if not done.errors:
                return redirect("orders")
            context["errors"] = done.errors
    elif lines:
        plan = tracking_plan.plan(lines)
        # Only what the preview shows as ready can be confirmed, whatever changes meanwhile.
        signed = _sign_lines(request, plan.as_shown(lines))
        context |= {"plan": plan, "errors": plan.errors, "lines": signed}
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
    form, lines = _upload(request, FileForm, alias_file.read)
    context: dict[str, object] = {"form": form}
    if "lines" in request.POST:
        with reporting(request):
            done = alias_file.apply(
                _signed_lines(request, alias_file.Line), user=signed_in(request)
            )
            if done.changes:
                total = count(len(done.changes), "alias", "aliases")
                messages.success(request, f"Imported {total}.")
            else:
                total = count(done.unchanged, "alias", "aliases")
                messages.info(request, f"Nothing has changed. Known already: {total}.")
            return redirect("scan")
    elif lines:
        plan = alias_file.plan(lines)
        context |= {"plan": plan, "errors": plan.errors, "lines": _sign_lines(request, lines)}
    return render(request, "seller_orders/alias_file.html", context)
