"""The pages on which a vendor code's terms are set."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_http_methods, require_safe

from sellerhub.accounts.models import Account
from sellerhub.staff.timeline import with_actions
from sellerhub.staff.views import signed_in
from sellerhub.text import as_key, one_line
from sellerhub.ui.actions import posted
from vendor_orders.models import Address, VendorCode
from vendor_orders.terms import addresses, case_costs, editing, overview, vendor_codes
from vendor_orders.terms.forms import TermsForm


def vendor_account(pk: int) -> Account:
    return get_object_or_404(Account.objects.vendors(), pk=pk)


def back(request: HttpRequest, otherwise: str) -> HttpResponse:
    """Return to the page that asked for the missing term or address, if one did."""
    path = request.GET.get("next", "")
    is_ours = path.startswith("/") and url_has_allowed_host_and_scheme(path, allowed_hosts=None)
    return redirect(path if is_ours else otherwise)


@require_safe
def all_codes(request: HttpRequest) -> HttpResponse:
    context = {"overviews": overview.of_all()}
    return render(request, "vendor_orders/terms/vendor_codes.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def vendor_code(request: HttpRequest, account_id: int) -> HttpResponse:
    account = vendor_account(account_id)
    if not (code := as_key(one_line(request.GET.get("code", "")).upper())):
        return redirect("vendor-codes")
    terms = vendor_codes.one(account.pk, code)
    context = {
        "account": account,
        "terms": terms,
        "facts": [(label, editing.in_words(terms, name)) for name, label in editing.TERMS.items()],
        "events": with_actions(terms.subject, []),
        **_parties(terms, request.get_full_path()),
    }
    example = case_costs.example(terms)
    form = TermsForm(posted(request), instance=terms, example=example)
    if form.is_valid():
        editing.set_terms(account, code, form.changes, user=signed_in(request))
        messages.success(request, f"The terms of {code} are saved.")
        return back(request, terms.get_absolute_url())
    context |= {"form": form, "example": example}
    return render(request, "vendor_orders/terms/vendor_code.html", context)


def _parties(terms: VendorCode, here: str) -> dict[str, Any]:
    known = addresses.of(terms.account_id, terms.parties)
    stored = Address.objects.filter(account=terms.account_id)
    return {
        "known_parties": stored.values_list("party_id", "name"),
        "missing": [
            (party, addresses.form_url(terms.account_id, party, back_to=here))
            for party in terms.parties
            if party not in known
        ],
    }
