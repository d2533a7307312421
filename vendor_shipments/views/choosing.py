"""Finding the shipments that a request names, as the person saw them."""

from collections.abc import Iterable

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from sellerhub.ui.actions import whole_number
from vendor_shipments import queries
from vendor_shipments.models import Shipment, Source


def one(request: HttpRequest, pk: int) -> Shipment:
    """The shipment, which must have cartons."""
    return _as_seen(
        request, get_object_or_404(queries.shipments().exclude(source=Source.MARK), pk=pk)
    )


def many(request: HttpRequest) -> list[Shipment]:
    """The shipments with cartons that the URL's `shipment` parameters name."""
    ids = {whole_number(text) for text in request.GET.getlist("shipment")}
    found = queries.shipments().filter(pk__in=ids).exclude(source=Source.MARK).order_by("pk")
    if ids and not found:
        raise Http404
    return [_as_seen(request, shipment) for shipment in found]


def _as_seen(request: HttpRequest, shipment: Shipment) -> Shipment:
    """Give it the revision that its form showed, so that saving notices a colleague's change."""
    if request.method == "POST":
        shipment.revision = whole_number(request.POST.get(f"revision-{shipment.pk}", ""))
    return shipment


def none_ticked(request: HttpRequest) -> HttpResponse:
    messages.error(request, "Tick at least one shipment first.")
    return redirect("shipments")


def refresh(shipments: Iterable[Shipment]) -> None:
    """Give them their stored revisions, once the person has been told of a colleague's change."""
    by_id = {shipment.pk: shipment for shipment in shipments}
    for pk, revision in Shipment.objects.filter(pk__in=by_id).values_list("pk", "revision"):
        by_id[pk].revision = revision
