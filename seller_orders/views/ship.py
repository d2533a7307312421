"""The page that confirms the shipment of one package."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from seller_orders.cases import actions
from seller_orders.shipments import carriers, shipping
from seller_orders.views.forms import ShipForm
from seller_orders.views.orders import get_order
from sellerhub.errors import Problem
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import posted

# For each kind of refusal: the field that it marks, and what to do about it.
_REMEDIES: dict[type[Problem], tuple[str | None, str]] = {
    shipping.BadTracking: ("tracking", ""),
    shipping.NoCarrier: ("carrier", ""),
    shipping.SharedTracking: ("tracking", " Correct it, or tick the box below."),
    shipping.NeedsOverride: (None, " Give a reason to ship it anyway."),
}


def confirm(request: HttpRequest, pk: int) -> HttpResponse:
    order = get_order(pk)
    form = ShipForm(posted(request), order)
    if form.is_valid():
        try:
            _send(request, pk, form)
            return redirect(order)
        except Problem as problem:
            # Reload the order, so that the next attempt applies to what the page now shows.
            order, data = get_order(pk), request.POST.copy()
            if isinstance(problem, shipping.NeedsOverride):
                data["seen"] = actions.request_fingerprint(order)
            form = ShipForm(data, order)
            field, remedy = _REMEDIES.get(type(problem), (None, ""))
            form.add_error(field, f"Nothing was sent. {problem}{remedy}")
    obstacle = (
        actions.CANCEL_IN_FLIGHT if actions.is_cancelling(order) else shipping.why_not(order.facts)
    )
    context = {"order": order, "form": form, "obstacle": obstacle, "carriers": carriers.CODES}
    return render(request, "seller_orders/ship.html", context)


def _send(request: HttpRequest, pk: int, form: ShipForm) -> None:
    try:
        shipping.confirm(
            pk,
            [form.parcel],
            user=signed_in(request),
            override=form.cleaned_data.get("override", ""),
            shown_request=form.cleaned_data["seen"],
            shared=form.shared,
        )
    except shipping.AlreadyConfirmed as problem:
        messages.info(request, str(problem))
    else:
        was_asked = "other_carrier" in form.fields
        if not was_asked and (warning := carriers.warning(form.parcel.carrier)):
            messages.warning(request, warning)
