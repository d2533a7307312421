from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from vendor_orders import picking


@require_safe
def pick_list(request: HttpRequest) -> HttpResponse:
    lists, chosen = picking.lists(), request.GET.get("ship_to", "")
    context = {
        "ship_tos": [one.ship_to for one in lists if one.ship_to],
        "lists": [one for one in lists if chosen in ("", one.ship_to)],
    }
    return render(request, "vendor_orders/pick_list.html", context)
