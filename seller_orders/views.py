from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.http import require_safe

from seller_orders import timeline
from seller_orders.models import Order
from sellerhub.console.registry import Hit
from sellerhub.ui.filters import squeeze
from sellerhub.ui.lists import page_or_fragment


@require_safe
def order(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Order.objects.select_related("account", "cancel_request"), pk=pk)
    context = {
        "order": found,
        "cancel": getattr(found, "cancel_request", None),
        "events": timeline.events(found),
    }
    return page_or_fragment(
        request, "seller_orders/order.html", "seller_orders/order_state.html", context
    )


def search(text: str, most: int) -> list[Hit]:
    return [
        Hit(
            "Order",
            found.order_id,
            f"{found.status_text} · {found.account}",
            found.get_absolute_url(),
            exact=found.order_id.lower() == squeeze(text).lower(),
        )
        for found in Order.objects.search(text).select_related("account").order_by("-pk")[:most]
    ]
