"""Django admin pages for seller orders. They are read-only, apart from the fixes on orders."""

from django.contrib import admin, messages
from django.contrib.admin.helpers import ACTION_CHECKBOX_NAME
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from seller_orders import admin_fixes, models
from seller_orders.facts import Facts, Status
from seller_orders.models import CancelRequest, Observation, Order, OrderItem
from seller_orders.models.orders import item_matching
from seller_orders.sync import inputs
from sellerhub.staff.views import signed_in
from sellerhub.ui import searching
from sellerhub.ui.admin_bases import LargeAdmin, ReadOnlyAdmin, ReadOnlyInline


def _of_order(text: str) -> Q:
    """Return a filter for the rows that belong to the order with this id."""
    orders = Order.objects.filter(searching.exactly(text, "order_id"))
    return Q(order__in=list(orders.values_list("pk", flat=True)))


class ItemInline(ReadOnlyInline):
    model = OrderItem


class CancelRequestInline(ReadOnlyInline):
    model = CancelRequest


class ObservationInline(ReadOnlyInline):
    model = Observation
    fields = ["at", "source", "facts", "notification"]


@admin.register(Order)
class OrderAdmin(LargeAdmin):
    list_display = ["order_id", "account", "status", "channel", "ship_by", "changed_at"]
    list_filter = ["status", "channel", "account", "cancel_request__outcome"]
    list_select_related = ["account"]
    search_fields = ["order_id"]
    inlines = [ItemInline, CancelRequestInline, ObservationInline]
    actions = [
        "reread",
        "mark_cancelled",
        "mark_shipped",
        "mark_unshipped",
        "end_request",
        "take_back_fixes",
    ]
    sortable_by = ["order_id", "ship_by", "changed_at"]

    def whole(self, text: str) -> Q:
        """Parts too, as on the Orders list. For a join, PostgreSQL would read every item."""
        return Q(pk__in=Order.objects.search(text))

    @admin.action(description="Re-read from Amazon", permissions=["fix"])
    def reread(self, request: HttpRequest, queryset: QuerySet[Order]) -> None:
        def reread_one(order: Order) -> None:
            if disagreement := inputs.reread(order):
                self.message_user(request, f"{order}: {disagreement}", messages.WARNING)

        self.fix_each(request, queryset, reread_one, "Re-read")

    def _fix(
        self, request: HttpRequest, orders: QuerySet[Order], correction: Facts
    ) -> HttpResponse | None:
        """Ask for confirmation and, once it is given, record the correction on each order."""
        # As in Django's own actions, `index` comes from the list and not from the confirmation.
        if "index" in request.POST:
            return self._ask_to_confirm(request, orders, correction)
        self.fix_each(
            request,
            orders,
            lambda order: admin_fixes.record(order.pk, correction, user=signed_in(request)),
            "Fixed here, with nothing sent to Amazon",
        )
        return None

    def _ask_to_confirm(
        self, request: HttpRequest, orders: QuerySet[Order], correction: Facts
    ) -> HttpResponse:
        listed = orders.select_related("cancel_request").prefetch_related("items")
        what = f"as {correction.status}" if correction.status else "that the buyer withdrew"
        context = {
            **self.admin_site.each_context(request),
            "title": f"Record {what}?",
            "is_withdrawal": correction == admin_fixes.WITHDRAWAL,
            "rows": [
                (one, admin_fixes.why_not(one, correction)) for one in listed[: self.list_per_page]
            ],
            "unlisted": max(orders.count() - self.list_per_page, 0),
            "fields": [
                (name, value)
                for name in ("action", "select_across", ACTION_CHECKBOX_NAME)
                for value in request.POST.getlist(name)
            ],
        }
        return render(request, "seller_orders/confirm_fix.html", context)

    @admin.action(description="Record as cancelled (sends nothing)", permissions=["fix"])
    def mark_cancelled(self, request: HttpRequest, orders: QuerySet[Order]) -> HttpResponse | None:
        return self._fix(request, orders, Facts(status=Status.CANCELLED))

    @admin.action(description="Record as shipped (sends nothing)", permissions=["fix"])
    def mark_shipped(self, request: HttpRequest, orders: QuerySet[Order]) -> HttpResponse | None:
        return self._fix(request, orders, Facts(status=Status.SHIPPED))

    @admin.action(description="Record as unshipped (sends nothing)", permissions=["fix"])
    def mark_unshipped(self, request: HttpRequest, orders: QuerySet[Order]) -> HttpResponse | None:
        return self._fix(request, orders, Facts(status=Status.UNSHIPPED))

    @admin.action(description="Record that the buyer withdrew the request", permissions=["fix"])
    def end_request(self, request: HttpRequest, orders: QuerySet[Order]) -> HttpResponse | None:
        return self._fix(request, orders, admin_fixes.WITHDRAWAL)

    @admin.action(description="Undo the fixes", permissions=["fix"])
    def take_back_fixes(self, request: HttpRequest, orders: QuerySet[Order]) -> None:
        self.fix_each(
            request,
            orders,
            lambda order: admin_fixes.undo_all(order.pk, user=signed_in(request)),
            "Restored to Amazon's last record",
        )


@admin.register(OrderItem)
class OrderItemAdmin(LargeAdmin):
    list_display = ["item_id", "order", "sku", "quantity", "shipped", "cancel_requested"]
    list_filter = ["cancel_requested"]
    list_select_related = ["order"]
    search_fields = ["order__order_id", "item_id", "sku", "asin"]
    ordering = ["-pk"]

    def whole(self, text: str) -> Q:
        return item_matching(text) | _of_order(text)


@admin.register(Observation)
class ObservationAdmin(LargeAdmin):
    list_display = ["at", "order", "source", "created_at"]
    list_filter = ["source"]
    list_select_related = ["order"]
    search_fields = ["key"]
    search_help_text = "A whole order id."

    def whole(self, text: str) -> Q:
        return _of_order(text)


class ByOrderAdmin(LargeAdmin):
    """For rows of which an order has at most one. They are found as the Orders list finds it."""

    def whole(self, text: str) -> Q:
        return Q(order__in=Order.objects.search(text))


@admin.register(CancelRequest)
class CancelRequestAdmin(ByOrderAdmin):
    list_display = ["order", "outcome", "requested_at", "closed_at", "reason"]
    list_filter = ["outcome", "order__account"]
    list_select_related = ["order"]
    search_fields = ["reason"]


@admin.register(models.Case)
class CaseAdmin(ByOrderAdmin):
    list_display = ["order", "outcome", "opened_at", "owner", "stopped_at", "closed_at"]
    list_filter = ["outcome", "order__account"]
    list_select_related = ["order", "owner"]
    search_fields = ["hold_reason"]


@admin.register(models.Policy)
class PolicyAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "unclaimed_minutes", "left_minutes", "auto_cancel_since"]


@admin.register(models.Feed)
class FeedAdmin(ReadOnlyAdmin):
    list_display = ["created_at", "account", "feed_id", "status", "doubt"]
    list_filter = ["status", "account"]
    list_select_related = ["account"]
    search_fields = ["feed_id", "submissions__subject_key"]


@admin.register(models.Package)
class PackageAdmin(LargeAdmin):
    list_display = ["order", "number", "carrier", "tracking", "submission"]
    list_select_related = ["order", "submission"]
    search_fields = ["order__order_id", "tracking"]

    def whole(self, text: str) -> Q:
        return searching.exactly(text, "tracking") | _of_order(text)


@admin.register(models.Alias)
class AliasAdmin(LargeAdmin):
    list_display = ["code", "order_id", "created_at"]
    search_fields = ["code", "order_id"]

    def whole(self, text: str) -> Q:
        return searching.exactly(text, "code", "order_id")

    def has_delete_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return self.has_fix_permission(request)


@admin.register(models.Scan)
class ScanAdmin(LargeAdmin):
    list_display = ["at", "code", "order_id", "verdict", "via", "actor"]
    list_filter = ["verdict", "via"]
    search_fields = ["code", "order_id"]

    def whole(self, text: str) -> Q:
        return searching.exactly(text, "code", "order_id")
