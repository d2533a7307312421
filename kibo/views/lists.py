"""The list of Kibo's entities, with its filters."""

import django_filters
from django.db.models import QuerySet

from kibo.entities import exports
from kibo.models import Entity
from kibo.payloads.facts import Kind
from kibo.views import tiles
from sellerhub.accounts.filters import account_filter
from sellerhub.ui import searching, tags
from sellerhub.ui.filters import FilterSet
from sellerhub.ui.lists import ListView
from sellerhub.ui.tables import KEY, WIDE_ONLY, Column, Table, TimeColumn


def _statuses() -> list[tuple[str, str]]:
    stored = Entity.objects.exclude(status="").values_list("status", flat=True).distinct()
    return sorted({(word.lower(), tags.spaced(word)) for word in stored})


class EntityFilters(FilterSet):
    account = account_filter("kibo")
    kind = django_filters.ChoiceFilter(choices=Kind.choices, empty_label="All kinds")
    status = django_filters.ChoiceFilter(
        label="Status", choices=_statuses, lookup_expr="iexact", empty_label="All statuses"
    )


class EntityTable(Table):
    title = Column("What", linkify=True, orderable=False, attrs=KEY)
    status = Column(empty_values=())
    detail = Column(orderable=False, empty_values=(), attrs=WIDE_ONLY)
    amazon_order_id = Column("External id", attrs=WIDE_ONLY)
    account = Column("Tenant", order_by="account__name", attrs=WIDE_ONLY)
    changed_at = TimeColumn("Changed", show=tags.ago)

    def render_status(self, record: Entity) -> str:
        return tags.badge(record.status_text, record.tone)

    def render_detail(self, record: Entity) -> str:
        if record.kind == Kind.SHIPMENT:
            location = record.state.location
            return f"At {location}" if location else tags.UNKNOWN
        return record.name or tiles.amount(record)


class Entities(ListView):
    title = "Kibo"
    lead = "The orders, shipments, returns and products behind Kibo's events, latest change first."
    search_hint = "Number, product or external id"
    search_limit = searching.LIMIT_IN_WORDS
    empty_template = "kibo/entities_empty.html"
    table_class = EntityTable
    filterset_class = EntityFilters
    export = exports.ENTITIES

    def get_queryset(self) -> QuerySet[Entity]:
        return Entity.objects.for_display()
