"""A shipment's page, its entry in the search box, and its section of a PO's page."""

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import NamedTuple

from django.db.models import Sum
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.views.decorators.http import require_safe

from sellerhub.dashboard.registry import Hit
from sellerhub.outbox import events
from sellerhub.staff.timeline import with_actions
from sellerhub.text import digest
from sellerhub.ui import tags
from sellerhub.ui.lists import download, is_unchanged, page_or_fragment
from sellerhub.ui.words import first_few
from vendor_orders.models import Departure, PurchaseOrder, VendorCode
from vendor_orders.terms import vendor_codes
from vendor_shipments import description, exports, queries
from vendor_shipments.description import DescribedCarton, Description
from vendor_shipments.models import Content, Shipment
from vendor_shipments.notices import panel
from vendor_shipments.packing import unpacked
from vendor_shipments.planning import marking, routing, shortfalls

# What other apps add to a shipment's page: a template, and its `rows`. Without any it is left out.
SECTIONS: list[tuple[str, Callable[[Shipment], Sequence[object]]]] = []


class CartonGroup(NamedTuple):
    """Consecutive cartons with the same contents, on the same pallet."""

    cartons: list[DescribedCarton]
    pallet: str

    @property
    def names(self) -> str:
        """What the packing list calls them, unless that is their numbers."""
        return first_few([one.name for one in self.cartons if one.name != str(one.number)])


@require_safe
def shipment(request: HttpRequest, pk: int) -> HttpResponse:
    one = get_object_or_404(queries.shipments(), pk=pk)
    notice = one.notice and (one.notice.pk, one.notice.changed_at, one.notice.dismissed_at)
    version = digest(repr([one.revision, one.printed_revision, notice, timezone.now().minute]))
    if is_unchanged(request, version):
        return HttpResponse(status=204)
    described = description.of(one)
    terms, groups = vendor_codes.one(one.account_id, one.vendor_code), _carton_groups(described)
    items = (item for group in groups for item in group.cartons[0].items)
    ship_tos = {po.ship_to for po in described.orders if not one.departed_at}
    marked = Departure.objects.filter(source=one.departure_source).select_related("line__order")
    context = {
        "shipment": one,
        "version": version,
        "described": described,
        "notice": panel.of(described),
        "closes_at": min(filter(None, (po.window_end for po in described.orders)), default=None),
        "terms": terms,
        "moved": [po.number for po in described.orders if po.ship_to in ship_tos - {one.ship_to}],
        "new_ship_to": min(ship_tos) if len(ship_tos) == 1 else "",
        "routing": routing.of(described),
        "shortfalls": shortfalls.of_orders(described.orders),
        "facts": _facts(one, terms),
        "groups": groups,
        "has_lots": any(item.lot or item.expiry or item.lacks_lot for item in items),
        "marked": marked.order_by("line__order", "line__position") if one.mark_id else (),
        "may_change": not (one.is_marked or one.is_being_sent),
        "may_mark": one.state in marking.MARKABLE,
        "sections": [(template, rows) for template, read in SECTIONS if (rows := read(one))],
        "events": with_actions(one.subject, events.of(one.subject, "notice")),
    }
    templates = "vendor_shipments/shipment.html", "vendor_shipments/shipment_state.html"
    return page_or_fragment(request, *templates, context)


@require_safe
def cartons(request: HttpRequest, pk: int) -> FileResponse:
    rows = Content.objects.filter(carton__shipment=get_object_or_404(Shipment, pk=pk))
    return download(exports.CARTONS, "csv", rows.order_by("pk"))


def _facts(one: Shipment, terms: VendorCode) -> list[tuple[str, str]]:
    """What is known of how it travels."""
    facts = {
        "Sent as": one.get_mode_display(),
        "Ship from": one.ship_from or terms.ship_from,
        "ARN": one.arn,
        "Carrier": one.carrier_name,
        "SCAC": one.scac,
        "PRO number": one.pro,
        "Bill of lading": one.freight_bill,
        "Trailer": one.trailer_number,
        "Seal": one.seal_number,
        "Ship date": tags.day(one.shipped_at) if one.shipped_at else "",
        "Delivery date": tags.day(one.delivery_at) if one.delivery_at else "",
    }
    return [(label, value) for label, value in facts.items() if value]


def _carton_groups(described: Description) -> list[CartonGroup]:
    names = {pallet.number: pallet.name for pallet in described.pallets}
    groups = groupby(described.cartons, lambda carton: (carton.items, carton.pallet_number or 0))
    return [CartonGroup(list(cartons), names.get(pallet, "")) for (_, pallet), cartons in groups]


def search(text: str, most: int) -> list[Hit]:
    """A PO's number or a ship-to finds no shipment here, so that it still opens the PO."""
    exact = list(queries.shipments().filter(queries.with_exact_id(text)).order_by("-pk")[:most])
    found = exact or queries.with_part_of_id(queries.shipments(), text).order_by("-pk")[:most]
    return [
        Hit(
            "Shipment",
            one.identifier,
            f"{one.state_label} · {one.ship_to} · {one.account}",
            one.get_absolute_url(),
            exact=bool(exact),
        )
        for one in found
    ]


def of_order(order: PurchaseOrder) -> list[tuple[Shipment | None, int]]:
    """The PO's packed shipments, each with its units of the PO. None stands for those in none."""
    contents = Content.objects.filter(line__order=order)
    eaches = dict(contents.values_list("carton__shipment").annotate(Sum("eaches")))
    shipments = queries.shipments().filter(pk__in=eaches).order_by("pk")
    rows: list[tuple[Shipment | None, int]] = [(one, int(eaches[one.pk])) for one in shipments]
    if to_pack := sum(units for _, units in unpacked.due([order])):
        rows.append((None, to_pack))
    return rows
