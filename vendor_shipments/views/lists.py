"""The list of all shipments."""

from django.db.models import Q, QuerySet
from django.urls import reverse

from sellerhub.accounts.filters import account_filter
from sellerhub.outbox import states
from sellerhub.outbox.states import State
from sellerhub.ui import searching, tags
from sellerhub.ui.filters import FilterSet, stage_filter
from sellerhub.ui.lists import ListView
from sellerhub.ui.tables import KEY, WIDE_ONLY, Column, NumberColumn, Table, TimeColumn
from vendor_shipments import exports, queries
from vendor_shipments.models import Shipment


def _notice_in(*wanted: State) -> Q:
    return Q(is_marked=False, notice__state__in=wanted)


STAGES = {
    "draft": ("Not yet shipped", Q(departed_at=None)),
    "sending": ("Sending", _notice_in(*states.UNDER_WAY)),
    "trouble": ("Needs a look", _notice_in(*states.IN_DOUBT, *states.VOID)),
    "sent": ("Notice sent", _notice_in(*states.COMPLETED)),
    "marked": ("Marked as shipped", Q(is_marked=True)),
}


class ShipmentFilters(FilterSet):
    account = account_filter("vendor")
    stage = stage_filter(STAGES, label="Stage", empty_label="All stages")

    def by_text(self, queryset: QuerySet, _name: str, text: str) -> QuerySet:
        return queries.search(queryset, text)


class ShipmentTable(Table):
    identifier = Column("Shipment", linkify=True, attrs=KEY)
    state_label = Column("State", orderable=False)
    ship_to = Column()
    po_summary = Column("POs", orderable=False, attrs=WIDE_ONLY)
    carton_count = NumberColumn("Cartons", orderable=False)
    eaches = NumberColumn("Units", orderable=False)
    left_at = TimeColumn("Shipped", orderable=False, attrs=WIDE_ONLY)
    bill_of_lading = Column(attrs=WIDE_ONLY)
    account = Column(orderable=False, attrs=WIDE_ONLY)

    def render_state_label(self, record: Shipment) -> str:
        return tags.badge(record.state_label, record.tone)

    def render_carton_count(self, value: int) -> str:
        return tags.number(value or None)


class AllShipments(ListView):
    title = "All shipments"
    lead = "Every shipment and its state, newest first."
    search_hint = "Shipment, PO, SSCC, BOL or ARN"
    search_limit = searching.LIMIT_IN_WORDS
    empty_template = "vendor_shipments/empty.html"
    table_class = ShipmentTable
    filterset_class = ShipmentFilters
    export = exports.SHIPMENTS

    def links(self) -> list[tuple[str, str]]:
        return [("What is left to ship", reverse("shipments"))]

    def get_queryset(self) -> QuerySet[Shipment]:
        return queries.shipments().order_by("-pk")
