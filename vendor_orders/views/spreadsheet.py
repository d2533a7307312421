"""The page that previews and imports an edited Workbench workbook."""

from contextlib import suppress

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from sellerhub.errors import Problem
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import posted
from sellerhub.ui.words import count
from vendor_orders.models import Pool
from vendor_orders.views.pools import pool_context, pool_of
from vendor_orders.views.stock_forms import FileForm
from vendor_orders.workbench import manual_answers
from vendor_orders.workbench.reimport import preview
from vendor_orders.workbench.spreadsheet import Reference


@require_http_methods(["GET", "HEAD", "POST"])
def reimport(request: HttpRequest) -> HttpResponse:
    pool = pool_of(request)
    if "edits" in request.POST:
        _apply(request, pool)
        return redirect(pool.url("workbench"))
    form, found = FileForm(posted(request), request.FILES or None), None
    if form.is_valid():
        try:
            found = preview(pool, *form.read(), user=signed_in(request))
        except Problem as problem:
            form.add_error("file", f"{problem} Nothing was imported.")
    context = {
        **pool_context(pool),
        "form": form,
        "preview": found,
    }
    return render(request, "vendor_orders/workbench_import.html", context)


def _apply(request: HttpRequest, pool: Pool) -> None:
    edits = {}
    for text in request.POST.get("edits", "").split():
        with suppress(ValueError):
            reference = Reference.parse(text)
            edits[reference.line] = reference.as_edit()
    mistakes = manual_answers.save(pool, edits, user=signed_in(request))
    if saved := len(edits) - len(mistakes):
        messages.success(request, f"Saved the drafts of {count(saved, 'line')}. Nothing was sent.")
    if mistakes:
        first = next(iter(mistakes.values()))
        messages.error(request, f"Not saved: {count(len(mistakes), 'line')}. {first}")
