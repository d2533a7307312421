"""Marking shipments as shipped, deleting drafts, and the buttons on a shipment's page."""

from collections.abc import Callable, Sequence
from datetime import date, datetime, time

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_POST

from sellerhub.errors import Problem
from sellerhub.staff.roles import Role, changed_by
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import posted, showing_problems, whole_number
from sellerhub.ui.words import count
from vendor_orders.models import PurchaseOrder
from vendor_shipments.models import Shipment
from vendor_shipments.planning import editing, marking, shortfalls, steps
from vendor_shipments.views import choosing
from vendor_shipments.views.forms import day_field


class MarkForm(forms.Form):
    day = day_field("Ship date")

    def clean_day(self) -> date:
        day: date = self.cleaned_data["day"]
        if day > timezone.localdate():
            raise forms.ValidationError("Mark it once it has left.")
        return day


@changed_by(Role.WAREHOUSE)
@require_http_methods(["GET", "HEAD", "POST"])
def mark(request: HttpRequest) -> HttpResponse:
    shipments, today = choosing.many(request), timezone.localdate()
    known = [timezone.localdate(at) for one in shipments if (at := one.shipped_at or one.left_at)]
    usual = min(max(known), today) if known and len(known) == len(shipments) else today
    form = MarkForm(posted(request), initial={"day": usual})

    def act() -> HttpResponse:
        # By the end of its day, since a stock file from earlier that day may still hold the goods.
        end = timezone.make_aware(datetime.combine(form.cleaned_data["day"], time.max))
        marking.mark(shipments, at=min(end, timezone.now()), user=signed_in(request))
        messages.success(request, f"Marked {count(len(shipments), 'shipment')} as shipped.")
        return redirect(shipments[0] if len(shipments) == 1 else "shipments")

    return _confirm(request, "vendor_shipments/mark.html", shipments, form, act)


@changed_by(Role.WAREHOUSE)
@require_http_methods(["GET", "HEAD", "POST"])
def delete(request: HttpRequest) -> HttpResponse:
    try:
        shipments, form = choosing.many(request), forms.Form(posted(request))
    except Http404:  # as after a second click, or Back
        messages.info(request, "There is nothing to delete. It may have been deleted already.")
        return redirect("shipments")

    def act() -> HttpResponse:
        editing.delete(shipments, user=signed_in(request))
        messages.success(request, f"Deleted {count(len(shipments), 'draft')}.")
        return redirect("shipments")

    return _confirm(request, "vendor_shipments/delete.html", shipments, form, act)


def _confirm(
    request: HttpRequest,
    template: str,
    shipments: Sequence[Shipment],
    form: forms.Form,
    act: Callable[[], HttpResponse],
) -> HttpResponse:
    if not shipments:
        return choosing.none_ticked(request)
    if form.is_valid():
        try:
            return act()
        except steps.CutShort as problem:  # this page would offer those that are done again
            messages.error(request, str(problem))
            return redirect("shipments")
        except Problem as problem:
            form.add_error(None, str(problem))
            choosing.refresh(shipments)
    return render(request, template, {"shipments": shipments, "form": form})


@changed_by(Role.WAREHOUSE)
@require_POST
def unmark(request: HttpRequest, pk: int) -> HttpResponse:
    shipment = get_object_or_404(Shipment, pk=pk)
    with showing_problems(request):
        marking.unmark(shipment, user=signed_in(request))
        messages.success(request, f"{shipment} is no longer marked as shipped.")
    return redirect(Shipment.objects.filter(pk=pk).first() or "shipments")


@changed_by(Role.WAREHOUSE)
@require_POST
def update(request: HttpRequest, pk: int) -> HttpResponse:
    """Catch up with a GS1 prefix that was set, or a PO that was moved, after it was packed."""
    shipment = choosing.one(request, pk)
    with showing_problems(request):
        editing.update(shipment, user=signed_in(request))
    return redirect(shipment)


@require_POST
def amend(request: HttpRequest, pk: int) -> HttpResponse:
    """Draft the amendment for a PO's units that are left behind, and open it."""
    shipment = choosing.one(request, pk)
    order = get_object_or_404(PurchaseOrder, pk=whole_number(request.POST.get("order", "")))
    with showing_problems(request):
        shortfalls.draft_amendment(order, user=signed_in(request))
        messages.info(request, "This draft rejects the units that are in no shipment. Review it.")
        return redirect("answer", order.pk)
    return redirect(shipment)
