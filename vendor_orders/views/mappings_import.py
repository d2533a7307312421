"""Importing a mappings file, with or without a preview."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from sellerhub.imports import previews
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import posted
from vendor_orders.stock import product_import
from vendor_orders.stock_files import columns
from vendor_orders.views.pools import pool_context, pool_of
from vendor_orders.views.stock_forms import FileForm

MOST_SHOWN = 100


@require_http_methods(["GET", "HEAD", "POST"])
def import_mappings(request: HttpRequest) -> HttpResponse:
    pool = pool_of(request)
    if request.method == "POST":
        pool.require_fully_visible()
    form = FileForm(posted(request), request.FILES or None)
    preview = previews.of_form(request, form, columns.PRODUCTS)
    context = {**pool_context(pool), "form": form, "preview": preview}
    if preview and preview.table:
        with preview.catching():
            file = product_import.read(pool, preview.table, preview.data, preview.choices)
            # A person who changes a choice and then presses Import sees its effect first.
            is_as_shown = request.POST.get("shown", file.token) == file.token
            if request.POST.get("action") != "preview" and is_as_shown:
                product_import.apply(pool, file, user=signed_in(request))
                preview.remember()
                messages.success(request, f"Imported {file.report}")
                for note in preview.table.notes:
                    messages.warning(request, note)
                return redirect(pool.url("products"))
            context |= {"file": file, "products": file.described(MOST_SHOWN)}
    return render(request, "vendor_orders/mappings.html", context)
