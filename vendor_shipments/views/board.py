"""The Shipments page: what is left to pack, what is packed, and what left lately."""

from collections.abc import Sequence
from datetime import datetime
from operator import attrgetter

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods

from sellerhub.errors import Problem
from sellerhub.staff.roles import Role, changed_by
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import posted, whole_number
from sellerhub.ui.words import count
from vendor_orders.models import PurchaseOrder, VendorCode
from vendor_orders.terms import vendor_codes
from vendor_shipments import queries
from vendor_shipments.models import Shipment
from vendor_shipments.planning import proposals
from vendor_shipments.planning.proposals import Proposal
from vendor_shipments.views.forms import per_pallet_field

MOST_DRAFTS = 200  # their ids must fit a URL
LATEST_SHIPPED = 10
MOST_ORDERS_TODAY = 25  # Today is polled, so it plans only the POs that close first


class PlanForm(forms.Form):
    per_pallet = per_pallet_field()
    mix = forms.BooleanField(label="Put remainders together in mixed cartons", required=False)


@changed_by(Role.WAREHOUSE)
@require_http_methods(["GET", "HEAD", "POST"])
def shipments(request: HttpRequest) -> HttpResponse:
    form, proposed = PlanForm(posted(request)), proposals.of(_orders(request))
    ticked = {one.key for one in proposed if not one.is_late or "order" in request.GET}
    if request.method == "POST":
        ticked = set(request.POST.getlist("proposal"))
        try:
            if form.is_valid():
                return _plan(request, proposed, ticked, form)
        except Problem as problem:
            form.add_error(None, str(problem))
            proposed = proposals.of(_orders(request))
    first_new = whole_number(request.GET.get("planned", ""))
    drafts = list(queries.drafts().reverse()[: MOST_DRAFTS + 1])
    left = queries.shipments().exclude(departed_at=None).order_by("-updated_at")
    context = {
        "form": form,
        "proposals": [(one, one.key in ticked) for one in proposed],
        "without_prefix": _without_prefix(proposed),
        "drafts": queries.with_windows(drafts[:MOST_DRAFTS][::-1]),
        "has_more_drafts": len(drafts) > MOST_DRAFTS,
        "has_collect": any(one.is_collect for one in drafts),
        "first_new": first_new,
        "shipped": sorted(left[:LATEST_SHIPPED], key=attrgetter("left_at"), reverse=True),
    }
    return render(request, "vendor_shipments/board.html", context)


def to_pack_today() -> list[Proposal]:
    return proposals.of(queries.closing_unpacked()[:MOST_ORDERS_TODAY])


def drafts_today() -> list[tuple[Shipment, datetime | None]]:
    return queries.with_windows(list(queries.drafts()))


def _orders(request: HttpRequest) -> QuerySet[PurchaseOrder]:
    if ids := [whole_number(text) for text in request.GET.getlist("order")]:
        return proposals.open_orders().filter(pk__in=ids)
    return proposals.current_orders()


def _plan(
    request: HttpRequest, proposed: Sequence[Proposal], ticked: set[str], form: PlanForm
) -> HttpResponse:
    if not ticked:
        raise Problem("Tick the shipments to plan.")
    chosen = [one for one in proposed if one.key in ticked]
    if len(chosen) < len(ticked):
        raise Problem(
            "Nothing more was planned: some of these units were packed, shipped or changed after "
            "you opened the page. This is how things stand now."
        )
    made = proposals.plan(chosen, **form.cleaned_data, user=signed_in(request))
    cartons = count(sum(one.carton_count for one in made), "carton")
    messages.success(request, f"Planned {count(len(made), 'shipment')} of {cartons}.")
    return redirect(f"{reverse('shipments')}?planned={made[0].pk}")


def _without_prefix(proposed: Sequence[Proposal]) -> list[VendorCode]:
    codes = {(one.first.account_id, one.first.vendor_code) for one in proposed}
    terms = (vendor_codes.one(*code) for code in sorted(codes))
    return [one for one in terms if not one.gs1_prefix]
