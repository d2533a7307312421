"""Ending the pause of invoices after a restore."""

from collections.abc import Mapping
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from sellerhub.errors import Problem
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import showing_problems, whole_number
from vendor_invoices.invoices import after_restore, numbers
from vendor_invoices.models.invoices import KIND
from vendor_shipments import pauses
from vendor_shipments.models import Pause
from vendor_shipments.notices import history


@require_http_methods(["GET", "HEAD", "POST"])
def paused(request: HttpRequest) -> HttpResponse:
    account = whole_number(request.POST.get("account", ""))
    if request.method == "POST":
        with showing_problems(request):
            for pause in pauses.of_kind(KIND).filter(account=account):
                _resume(request, pause)
            return redirect("invoices-paused" if pauses.of_kind(KIND).exists() else "invoices")
    rows = [
        _described(one, request.POST.dict() if one.account_id == account else {})
        for one in pauses.of_kind(KIND)
    ]
    context = {"documents": "invoices", "pauses": rows}
    return render(request, "vendor_invoices/invoices/paused.html", context)


def _resume(request: HttpRequest, pause: Pause) -> None:
    typed = request.POST.dict()
    if "checked" not in typed:
        raise Problem("Confirm that you have compared this page with Vendor Central.")
    listed = after_restore.may_have_gone(pause)
    given = ((one, typed.get(f"went-{one.pk}", "").strip()) for one in listed)
    went = {shipment: number for shipment, number in given if number}
    prefixes = after_restore.next_serials(pause.account_id)
    next_numbers = {prefix: typed.get(f"next-{prefix}", "") for prefix in prefixes}
    after_restore.resume(pause, went, next_numbers, user=signed_in(request))
    messages.success(request, f"{pause.account} can send invoices again.")


def _described(pause: Pause, typed: Mapping[str, Any]) -> dict[str, object]:
    listed = after_restore.may_have_gone(pause)
    serials = after_restore.next_serials(pause.account_id).items()
    return {
        "pause": pause,
        "notices_are_paused": pause.account_id in pauses.account_ids(history.KIND),
        "shipments": [(one, typed.get(f"went-{one.pk}", "")) for one in listed],
        "series": [
            (prefix, typed.get(f"next-{prefix}", numbers.written(prefix, serial)))
            for prefix, serial in serials
        ],
    }
