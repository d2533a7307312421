"""An entity's page and its actions, and Kibo's results in the search box."""

from django.contrib import messages
from django.db.models.functions import Length
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST, require_safe

from kibo.entities import alerts, amazon_links, fetch_records
from kibo.models import Entity, Tenant
from kibo.payloads.facts import Kind
from kibo.views import tiles, timeline
from seller_orders.models import Order
from sellerhub.alerts.models import Alert
from sellerhub.dashboard.registry import Hit
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import showing_problems
from sellerhub.ui.lists import page_or_fragment


@require_safe
def entity(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Entity.objects.for_display(), pk=pk)
    parts = list(found.parts.prefetch_related("events").order_by(Length("key"), "number", "key"))
    amazon_orders = list(Order.objects.filter(order_id=found.amazon_order_id))
    open_alerts = Alert.objects.open().about(found.subject)
    context = {
        "entity": found,
        "tenant": Tenant.objects.filter(account=found.account).first(),
        "tiles": tiles.tiles(found),
        "shipments": [part for part in parts if part.kind == Kind.SHIPMENT],
        "returns": [(part, tiles.amount(part)) for part in parts if part.kind == Kind.RETURN],
        "amazon_orders": amazon_orders,
        "case": amazon_links.open_cases().filter(order__in=amazon_orders).first(),
        "has_return_alert": open_alerts.filter(kind=alerts.RETURN_OPENED).exists(),
        "events": timeline.events(found, parts),
    }
    return page_or_fragment(request, "kibo/entity.html", "kibo/entity_state.html", context)


@require_POST
def read_again(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Entity, pk=pk)
    with showing_problems(request):
        fetch_records.read_again(found)
    return redirect(found)


@require_POST
def mark_seen(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Entity, pk=pk, kind=Kind.RETURN)
    alerts.mark_seen(found, user=signed_in(request))
    messages.success(request, "The alert is closed. Nothing was sent to Kibo.")
    return redirect(found)


def search(text: str, most: int) -> list[Hit]:
    exact = list(Entity.objects.with_reference(text).for_display()[:most])
    others = [one for one in Entity.objects.search(text).for_display()[:most] if one not in exact]
    return [
        Hit(
            f"Kibo {found.kind}",
            found.title,
            " · ".join(filter(None, [found.name, found.status_text, found.account.name])),
            found.get_absolute_url(),
            exact=found in exact,
        )
        for found in [*exact, *others][:most]
    ]
