import django_filters
from django.db.models import F, QuerySet
from django.template.loader import render_to_string

from seller_orders import exports
from seller_orders.facts import Channel, Status
from seller_orders.fold import Outcome
from seller_orders.models import CancelRequest, Order
from sellerhub.accounts.filters import account_filter
from sellerhub.ui import tags
from sellerhub.ui.filters import FilterSet
from sellerhub.ui.lists import ListView
from sellerhub.ui.tables import KEY, WIDE_ONLY, Column, Table, TimeColumn

SEARCH_HINT = "Order id, SKU or ASIN"
TO_SHIP = (Status.PENDING, Status.UNSHIPPED, Status.PARTIALLY_SHIPPED)


def _items(order: Order) -> str:
    return render_to_string("seller_orders/items_brief.html", {"items": order.items.all()})


class OrderFilters(FilterSet):
    account = account_filter("seller")
    status = django_filters.ChoiceFilter(choices=Status.choices, empty_label="All statuses")
    channel = django_filters.ChoiceFilter(choices=Channel.choices, empty_label="Anyone fulfils")


class OrderTable(Table):
    order_id = Column("Order", linkify=True, attrs=KEY)
    status = Column()
    items = Column("Items", orderable=False, empty_values=(), attrs=WIDE_ONLY)
    ship_by = TimeColumn(attrs=WIDE_ONLY)
    channel = Column("Fulfilled by", attrs=WIDE_ONLY)
    account = Column(order_by="account__name", attrs=WIDE_ONLY)
    changed_at = TimeColumn("Changed", show=tags.ago)

    def render_status(self, record: Order) -> str:
        request = getattr(record, "cancel_request", None)
        if request and request.is_open:
            return tags.badge("Cancel requested", "act")
        return tags.badge(record.status_text, record.tone)

    def render_items(self, record: Order) -> str:
        return _items(record)

    def render_ship_by(self, record: Order) -> str:
        return (tags.deadline if record.status in TO_SHIP else tags.day)(record.ship_by)


class Orders(ListView):
    title = "Orders"
    lead = "Every order that Amazon has told us about, latest change first."
    search_hint = SEARCH_HINT
    empty_template = "seller_orders/orders_empty.html"
    table_class = OrderTable
    filterset_class = OrderFilters
    export = exports.ORDERS

    def get_queryset(self) -> QuerySet[Order]:
        orders = Order.objects.select_related("account", "cancel_request").prefetch_related("items")
        return orders.order_by(F("changed_at").desc(nulls_last=True), "-pk")


class CancelFilters(FilterSet):
    account = account_filter("seller", field_name="order__account")
    outcome = django_filters.ChoiceFilter(
        label="Show",
        choices=[*Outcome.choices[1:], ("all", "All requests")],
        empty_label="Open requests",
        method="by_outcome",
    )

    def by_outcome(self, queryset: QuerySet, _name: str, outcome: str) -> QuerySet:
        chosen = queryset if outcome == "all" else queryset.filter(outcome=outcome)
        return chosen.order_by(F("requested_at").desc(nulls_last=True), "-pk")

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        if not self.form.cleaned_data["outcome"]:
            queryset = queryset.filter(outcome=Outcome.OPEN)
        filtered: QuerySet = super().filter_queryset(queryset)
        return filtered


class CancelTable(Table):
    order = Column(linkify=True, order_by="order__order_id", attrs=KEY)
    items = Column(orderable=False, empty_values=())
    reason = Column(orderable=False, attrs=WIDE_ONLY)
    requested_at = TimeColumn("Asked", show=tags.ago, attrs=WIDE_ONLY)
    ship_by = TimeColumn(accessor="order__ship_by")
    account = Column(accessor="order__account__name", verbose_name="Account", attrs=WIDE_ONLY)
    outcome = Column("State", attrs=WIDE_ONLY)

    def render_items(self, record: CancelRequest) -> str:
        return _items(record.order)

    def render_ship_by(self, record: CancelRequest) -> str:
        return (tags.deadline if record.is_open else tags.day)(record.order.ship_by)

    def render_outcome(self, record: CancelRequest) -> str:
        text = "Do not ship" if record.is_open else record.get_outcome_display()
        return tags.badge(text, record.tone)


class Cancels(ListView):
    title = "Cancels"
    lead = "Buyers asked to cancel these orders. Do not ship them."
    search_hint = SEARCH_HINT
    empty_template = "seller_orders/cancels_empty.html"
    table_class = CancelTable
    filterset_class = CancelFilters
    export = exports.CANCEL_REQUESTS
    refresh_seconds = 1

    def get_queryset(self) -> QuerySet[CancelRequest]:
        return CancelRequest.objects.for_display()
