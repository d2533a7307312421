"""Confirming one package of an order."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from seller_orders import carriers, desk, shipping
from seller_orders.forms import ShipForm
from seller_orders.views.orders import get_order
from sellerhub.errors import Problem
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import posted


def confirm(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_order(pk)
    form = ShipForm(posted(request), found)
    if form.is_valid():
        override, seen = form.cleaned_data.get("override", ""), form.cleaned_data["seen"]
        try:
            shipping.confirm(
                pk, [form.parcel], user=signed_in(request), override=override, seen=seen
            )
        except shipping.AlreadyConfirmed as problem:
            messages.info(request, str(problem))
        except shipping.NeedsOverride as problem:
            # The page now shows the request as it stands, so the next try is about that one.
            data = request.POST.copy()
            data["seen"] = desk.seen_mark(found := get_order(pk))
            form = ShipForm(data, found)
            form.is_valid()
            form.add_error(None, f"Nothing was sent. {problem} Give a reason to ship all the same.")
        except Problem as problem:
            form.add_error(None, f"Nothing was sent. {problem}")
        if not form.errors:
            return redirect(found)
    obstacle = desk.CANCEL_IN_FLIGHT if desk.is_cancelling(found) else shipping.why_not(found.facts)
    context = {"order": found, "form": form, "obstacle": obstacle, "carriers": carriers.CODES}
    return render(request, "seller_orders/ship.html", context)
