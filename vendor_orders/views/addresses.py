"""The pages that list, edit and import addresses."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from sellerhub.imports import previews
from sellerhub.staff.timeline import with_actions
from sellerhub.staff.views import signed_in
from sellerhub.text import as_key, one_line
from sellerhub.ui.actions import posted
from vendor_orders.models import Address
from vendor_orders.terms import address_file, addresses, editing, overview
from vendor_orders.terms.forms import AddressForm
from vendor_orders.views.vendor_codes import back, vendor_account

MOST_SHOWN = 100


class UploadForm(forms.Form):
    file = forms.FileField(
        help_text=f"CSV, text, xlsx, xls or ods, of up to {address_file.MOST_ROWS:,} rows.",
        allow_empty_file=True,
    )


@require_safe
def all_addresses(request: HttpRequest) -> HttpResponse:
    return render(request, "vendor_orders/terms/addresses.html", {"overviews": overview.of_all()})


@require_http_methods(["GET", "HEAD", "POST"])
def address(request: HttpRequest, account_id: int) -> HttpResponse:
    account, party = vendor_account(account_id), as_key(one_line(request.GET.get("party", "")))
    found = addresses.of(account.pk, [party]).get(party) or Address(account=account, party_id=party)
    if "remove" in request.POST:
        editing.remove_address(found, user=signed_in(request))
        messages.success(request, f"The address of {party} is removed.")
        return redirect("addresses")
    context = {
        "account": account,
        "party": found.party_id,
        "is_stored": bool(found.pk),
        "lines": found.lines,
        "events": with_actions(found.subject, []) if party else [],
    }
    form = AddressForm(posted(request), instance=found)
    if form.is_valid():
        values = form.cleaned_data
        editing.save_address(account, values, user=signed_in(request))
        messages.success(request, f"The address of {values['party_id']} is saved.")
        if address_file.has_wrong_vat_number(values):
            messages.warning(request, "Check its tax number, whose check digits are wrong.")
        return back(request, "addresses")
    return render(request, "vendor_orders/terms/address.html", {**context, "form": form})


@require_http_methods(["GET", "HEAD", "POST"])
def import_addresses(request: HttpRequest, account_id: int) -> HttpResponse:
    account = vendor_account(account_id)
    form = UploadForm(posted(request), request.FILES or None)
    preview = previews.of_form(request, form, address_file.ADDRESSES)
    context: dict[str, object] = {"account": account, "form": form, "preview": preview}
    if preview and preview.table:
        with preview.catching():
            file = address_file.read(preview.table, preview.data)
            # A person who changes a choice and then presses Import sees its effect first.
            if request.POST.get("action") == "import" and request.POST.get("shown") == file.token:
                user = signed_in(request)
                done = editing.import_addresses(
                    account, file.addresses, name=preview.name, user=user
                )
                preview.remember()
                messages.success(request, f"Imported {done}")
                return redirect("addresses")
            changes = editing.compare_addresses(account, file.addresses)
            shown = [*changes.changed, *changes.new]
            context |= {
                "file": file,
                "changes": changes,
                "shown": shown[:MOST_SHOWN],
                "more": len(shown[MOST_SHOWN:]),
            }
    return render(request, "vendor_orders/terms/import_addresses.html", context)
