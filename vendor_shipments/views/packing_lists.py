"""The page that imports a packing list. It stores drafts, and sends nothing."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from sellerhub.accounts.models import Account
from sellerhub.imports import previews
from sellerhub.staff.roles import Role, changed_by
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import posted
from sellerhub.ui.words import count
from vendor_shipments.packing_lists import importing
from vendor_shipments.packing_lists.columns import KIND
from vendor_shipments.packing_lists.importing import Outcome, Planned
from vendor_shipments.views import notices


class PackingListForm(forms.Form):
    account = forms.ModelChoiceField(Account.objects.vendors())
    file = forms.FileField(label="Packing list", allow_empty_file=True)
    replace = forms.BooleanField(
        label="Replace: it corrects shipments whose notices were sent", required=False
    )

    def __init__(self, data: Any, files: Any) -> None:
        super().__init__(data, files)
        vendors = list(Account.objects.vendors()[:2])
        if len(vendors) == 1:
            self.initial["account"], self.fields["account"].widget = vendors[0], forms.HiddenInput()


@changed_by(Role.WAREHOUSE)
@require_http_methods(["GET", "HEAD", "POST"])
def import_list(request: HttpRequest) -> HttpResponse:
    form = PackingListForm(posted(request), request.FILES or None)
    preview = previews.of_form(request, form, KIND)
    planned: list[Planned] = []
    if preview and preview.table:
        with preview.catching():
            account, replace = form.cleaned_data["account"], form.cleaned_data["replace"]
            planned = importing.plan(account, preview.table, replace=replace)
    is_importing = bool(planned) and request.POST.get("action") == "import"
    if preview and is_importing:
        importing.apply(planned, user=signed_in(request))
        preview.remember()
        messages.success(request, f"Imported {count(_changes(planned), 'shipment')}.")
    good = [one for one in planned if not one.errors]
    next_url = notices.review_url(one.shipment for one in good) if is_importing and good else ""
    if next_url and len(good) == len(planned):
        return redirect(next_url if signed_in(request).may_operate else "shipments")
    context = {
        "form": form,
        "preview": preview,
        "good": good,
        "left_out": [one for one in planned if one.errors],
        "changes": 0 if is_importing else _changes(planned),
        "is_imported": is_importing,
        "review_url": next_url,
    }
    return render(request, "vendor_shipments/packing_list.html", context)


def _changes(planned: Sequence[Planned]) -> int:
    return sum(one.outcome in (Outcome.NEW, Outcome.CHANGED) for one in planned)
