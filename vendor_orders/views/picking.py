"""The page of pick lists."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from sellerhub.text import as_key
from vendor_orders import pick_list

MOST_AT_ONCE = 500  # lines; with more, the page starts with a choice of ship-to


@require_safe
def pick_lists(request: HttpRequest) -> HttpResponse:
    destinations, chosen = (
        pick_list.destinations(),
        as_key(request.GET.get("ship_to", "")),
    )
    is_long = sum(one.line_count for one in destinations) > MOST_AT_ONCE
    must_choose = is_long and len(destinations) > 1 and not chosen and "all" not in request.GET
    context = {
        "destinations": destinations,
        "must_choose": must_choose,
        "lists": [] if must_choose else pick_list.lists(chosen or None),
    }
    return render(request, "vendor_orders/pick_list.html", context)
