"""Typing a shipment's carrier, ARN and dates, beside the figures for its routing request."""

from collections.abc import Sequence

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from sellerhub.errors import Problem
from sellerhub.staff.roles import Role, changed_by
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import posted
from vendor_shipments import description
from vendor_shipments.packing import locking
from vendor_shipments.planning import editing, routing
from vendor_shipments.views import choosing
from vendor_shipments.views.forms import DetailsForm


@changed_by(Role.WAREHOUSE)
@require_http_methods(["GET", "HEAD", "POST"])
def details(request: HttpRequest) -> HttpResponse:
    """Every detail of one shipment, or the carrier's numbers of several."""
    shipments = choosing.many(request)
    if not shipments:
        return choosing.none_ticked(request)
    only = shipments[0] if len(shipments) == 1 else None
    rows, problem = [], ""
    for one in description.of_all(shipments):
        tracking = "\n".join(carton.tracking_number for carton in one.cartons).strip()
        form = DetailsForm(
            posted(request), one.shipment, whole=bool(only), tracking=tracking if only else ""
        )
        rows.append((one.shipment, form, routing.of(one)))
    if all([form.is_valid() for _, form, _ in rows]):  # noqa: C419 - each form must show its errors
        try:
            _save(request, [form for _, form, _ in rows])
            return redirect(only or "shipments")
        except Problem as error:
            problem = str(error)
            choosing.refresh(shipments)
    context = {"rows": rows, "only": only, "problem": problem}
    return render(request, "vendor_shipments/details.html", context)


def _save(request: HttpRequest, forms: Sequence[DetailsForm]) -> None:
    changed = [form for form in forms if form.changed_values or form.changed_tracking is not None]
    with transaction.atomic():
        locking.lock([form.shipment.pk for form in changed])
        for form in changed:
            values, tracking = form.changed_values, form.changed_tracking
            editing.set_details(form.shipment, values, tracking, user=signed_in(request))
    messages.success(request, "Saved. Nothing was sent to Amazon.")
