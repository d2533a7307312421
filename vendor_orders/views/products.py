"""The list of products."""

from functools import cached_property
from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.html import format_html, format_html_join

from sellerhub.dashboard.registry import Hit
from sellerhub.staff.views import signed_in
from sellerhub.ui import tags
from sellerhub.ui.filters import FilterSet, clean_identifier, matching
from sellerhub.ui.lists import ListView
from sellerhub.ui.tables import KEY, NUMERIC, WIDE_ONLY, Column, NumberColumn, Table, TimeColumn
from vendor_orders import exports
from vendor_orders.models import Alias, Pool, Product
from vendor_orders.stock import ledger
from vendor_orders.stock.ledger import Position

_KINDS = {
    "unknown": ("Stock unknown", Q(counted=None)),
    "none": ("None in stock", Q(counted__lte=0)),
    "discontinued": ("Discontinued", Q(discontinued=True)),
}


def _named(products: QuerySet[Product], text: str) -> QuerySet[Product]:
    by_code = Alias.objects.filter(matching(text, "code")).values("product")
    return products.filter(matching(text, "sku", "title") | Q(pk__in=by_code))


class ProductFilters(FilterSet):
    kind = django_filters.ChoiceFilter(
        label="Kind",
        choices=[(name, label) for name, (label, _) in _KINDS.items()],
        empty_label="All products",
        method="by_kind",
    )
    pool = django_filters.ModelChoiceFilter(
        queryset=Pool.objects.all(), to_field_name="name", empty_label="All pools"
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if Pool.objects.count() < 2:
            del self.filters["pool"]

    def by_text(self, queryset: QuerySet, _name: str, text: str) -> QuerySet:
        return _named(queryset, text)

    def by_kind(self, queryset: QuerySet, _name: str, kind: str) -> QuerySet:
        return queryset.filter(_KINDS[kind][1])


class ProductTable(Table):
    sku = Column("SKU", attrs=KEY)
    title = Column(attrs=WIDE_ONLY)
    counted = NumberColumn("In stock")
    promised = NumberColumn(orderable=False, empty_values=())
    buffer = NumberColumn()
    free = NumberColumn(orderable=False, empty_values=())
    counted_at = TimeColumn("Stock as of", show=tags.ago)
    restock_on = Column("Restock", attrs=WIDE_ONLY)
    case_size = NumberColumn()
    prices = Column("Agreed price", orderable=False, empty_values=(), attrs=NUMERIC)
    pool = Column(order_by="pool__name", attrs=WIDE_ONLY)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if Pool.objects.count() < 2:
            self.exclude = ("pool",)

    @cached_property
    def positions(self) -> dict[int, Position]:
        shown = ledger.positions(row.record for row in self.paginated_rows)
        return {position.product.pk: position for position in shown}

    def render_counted(self, record: Product) -> str:
        return tags.number(record.available)

    def render_promised(self, record: Product) -> str:
        return tags.number(self.positions[record.pk].promised)

    def render_free(self, record: Product) -> str:
        return tags.number(self.positions[record.pk].free)

    def render_restock_on(self, record: Product) -> str:
        return (
            f"{day.day}\xa0{day:%b}\xa0{day.year}" if (day := record.restock_on) else tags.UNKNOWN
        )

    def render_prices(self, record: Product) -> str:
        prices = list(record.prices.all())
        codes = [f"({one.vendor_code})" if one.vendor_code and prices[1:] else "" for one in prices]
        return ", ".join(map(tags.money, (one.amount for one in prices), codes)) or tags.UNKNOWN

    def render_sku(self, record: Product) -> str:
        link = format_html('<a href="{}">{}</a>', record.get_absolute_url(), record.sku)
        notes = self._notes(record)
        return format_html("{}<small>{}</small>", link, notes) if notes else link

    def _notes(self, record: Product) -> str:
        position = self.positions[record.pk]
        is_old = position.is_old or (record.counted is not None and position.counted is None)
        notes = (
            (position.short, f"{position.short:,} short", "act"),
            (is_old, "Old stock level", "warn"),
            (record.discontinued, "Discontinued", ""),
        )
        return format_html_join(" ", "{}", ([tags.badge(*note)] for is_so, *note in notes if is_so))


class Products(ListView):
    title = "Products"
    lead = "What you have, what is promised to Amazon, and what is free. In single units."
    search_hint = "SKU, title, ASIN or barcode"
    empty_template = "vendor_orders/products_empty.html"
    table_class = ProductTable
    filterset_class = ProductFilters
    export = exports.STOCK
    refresh_seconds = 30

    def get_queryset(self) -> QuerySet[Product]:
        return (
            Product.objects.select_related("pool").prefetch_related("prices").order_by("sku", "pk")
        )

    def links(self) -> list[tuple[str, str]]:
        if not signed_in(self.request).may_operate:
            return [("Stock history", reverse("stock-import"))]
        return [
            ("Vendor codes", reverse("vendor-codes")),
            ("Import mappings", reverse("mappings")),
            ("Update stock", reverse("stock-import")),
        ]


def search(text: str, most: int) -> list[Hit]:
    return [
        Hit(
            "Product",
            product.sku,
            f"{product.title or 'No title'} · in stock: {tags.number(product.available)}",
            product.get_absolute_url(),
            exact=clean_identifier(product.sku).lower() == clean_identifier(text).lower(),
        )
        for product in _named(Product.objects.order_by("sku"), text)[:most]
    ]
