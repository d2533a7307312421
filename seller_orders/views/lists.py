"""The Orders and Cancels lists."""

from functools import cached_property

import django_filters
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse

from seller_orders import exports, hooks
from seller_orders.case_outcomes import CaseOutcome, FollowUp
from seller_orders.cases import actions
from seller_orders.facts import RELEASED, Channel, Status
from seller_orders.late import timing
from seller_orders.late.timing import Timing
from seller_orders.models import Case, Order
from seller_orders.sync import missed_notifications
from sellerhub.accounts.filters import account_filter
from sellerhub.accounts.models import Account
from sellerhub.staff.views import signed_in
from sellerhub.ui import searching, tags
from sellerhub.ui.filters import FilterSet, day_filter
from sellerhub.ui.lists import ListView
from sellerhub.ui.tables import KEY, WIDE_ONLY, Column, Table, TickColumn, TimeColumn

SEARCH_HINT = "Order id, SKU or ASIN"
WAITING = (Timing.DUE, Timing.NEAR, Timing.LATE)
TIMING_BADGES: dict[str, tuple[str, str]] = {
    Timing.LATE: ("Late", "act"),
    Timing.NEAR: ("Due soon", "act"),
    Timing.DUE: ("Due in 24 h", "busy"),
    Timing.SHIPPED_LATE: ("Shipped late", "warn"),
}


class OrderFilters(FilterSet):
    account = account_filter("seller")
    status = django_filters.ChoiceFilter(choices=Status.choices, empty_label="All statuses")
    channel = django_filters.ChoiceFilter(choices=Channel.choices, empty_label="FBM and FBA")
    ship = django_filters.ChoiceFilter(
        label="Timing", choices=Timing.choices, empty_label="Any timing", method="by_timing"
    )
    since = day_filter("ended_at", "Shipped or cancelled from", "gte")
    until = day_filter("ended_at", "to", "lte")

    def by_timing(self, queryset: QuerySet, _name: str, choice: str) -> QuerySet:
        ordering = timing.SOONEST_FIRST if choice in WAITING else ("-ended_at", "-pk")
        return queryset.filter(timing.condition(choice)).order_by(*ordering)


class OrderTable(Table):
    order_id = Column("Order", linkify=True, attrs=KEY)
    status = Column(orderable=False)
    items = Column("Items", orderable=False, empty_values=(), attrs=WIDE_ONLY)
    ship_by = TimeColumn(attrs=WIDE_ONLY)
    timing = Column(orderable=False, empty_values=())
    channel = Column("Fulfilled by", orderable=False, attrs=WIDE_ONLY)
    account = Column(orderable=False, attrs=WIDE_ONLY)
    changed_at = TimeColumn("Changed", show=tags.ago, attrs=WIDE_ONLY)

    def render_status(self, record: Order) -> str:
        case = getattr(record, "case", None)
        if case and case.is_open:
            return tags.badge("On hold" if case.is_hold_alone else "Cancel requested", "act")
        return tags.badge(record.status_text, record.tone)

    def render_items(self, record: Order) -> str:
        return render_to_string("seller_orders/items_brief.html", {"items": record.items.all()})

    def render_ship_by(self, record: Order) -> str:
        is_ours_to_ship = record.status in RELEASED and record.channel != Channel.AMAZON
        return (tags.deadline if is_ours_to_ship else tags.day)(record.ship_by)

    def render_timing(self, value: str) -> str:
        return tags.badge(*TIMING_BADGES[value]) if value in TIMING_BADGES else ""


class Orders(ListView):
    title = "Orders"
    lead = "Every order that Amazon has told us about, latest change first."
    search_hint = SEARCH_HINT
    search_limit = searching.LIMIT_IN_WORDS
    empty_template = "seller_orders/orders_empty.html"
    table_class = OrderTable
    filterset_class = OrderFilters
    export = exports.ORDERS

    def links(self) -> list[tuple[str, str]]:
        may_ship = signed_in(self.request).may_operate
        return [("Upload tracking numbers", reverse("tracking-file"))] if may_ship else []

    def get_queryset(self) -> QuerySet[Order]:
        rows = timing.with_timing(Order.objects.in_full())
        return rows.order_by(F("changed_at").desc(nulls_last=True), "-pk")


class CancelFilters(FilterSet):
    account = account_filter("seller", method="by_account")
    outcome = django_filters.ChoiceFilter(
        label="Show",
        choices=[("follow_up", "To follow up"), *CaseOutcome.choices[1:], ("all", "All cases")],
        empty_label="Open cases",
        method="by_outcome",
    )
    owner = django_filters.ChoiceFilter(
        choices=[("me", "Mine"), ("nobody", "Unclaimed")],
        empty_label="Any owner",
        method="by_owner",
    )
    since = day_filter("asked_at", "Asked from", "gte")
    until = day_filter("asked_at", "to", "lte")

    def by_account(self, queryset: QuerySet, _name: str, account: Account) -> QuerySet:
        # For a join, SQLite would go through all the account's orders.
        return queryset.filter(Exists(Order.objects.filter(pk=OuterRef("order"), account=account)))

    def by_outcome(self, queryset: QuerySet, _name: str, outcome: str) -> QuerySet:
        if outcome == "follow_up":
            queryset = queryset.filter(follow_up__in=FollowUp.values)
        elif outcome != "all":
            queryset = queryset.filter(outcome=outcome)
        return queryset.order_by(F("asked_at").desc(nulls_last=True), "-pk")

    def by_owner(self, queryset: QuerySet, _name: str, owner: str) -> QuerySet:
        return queryset.filter(owner=self.request.user if owner == "me" else None)

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        """By default, show open cases and those with items to cancel in Seller Central."""
        if not self.form.cleaned_data["outcome"]:
            has_items_to_cancel = Q(follow_up=FollowUp.CANCEL_ITEMS)
            queryset = queryset.filter(Q(outcome=CaseOutcome.OPEN) | has_items_to_cancel)
        filtered: QuerySet = super().filter_queryset(queryset)
        return filtered


class CancelTable(Table):
    tick = TickColumn(form="cases", when=lambda case: case.is_open)
    order = Column(linkify=True, order_by="order__order_id", attrs=KEY)
    items = Column(orderable=False, empty_values=())
    asked_at = TimeColumn("Asked", show=tags.ago, attrs=WIDE_ONLY)
    ship_by = TimeColumn(accessor="order__ship_by")
    account = Column(accessor="order__account__name", verbose_name="Account", attrs=WIDE_ONLY)
    outcome = Column("Step", attrs=WIDE_ONLY)

    def before_render(self, request: HttpRequest) -> None:
        if not signed_in(request).may_scan:
            self.columns.hide("tick")

    @cached_property
    def notes(self) -> dict[int, list[hooks.Note]]:
        return hooks.notes([row.record.order_id for row in self.paginated_rows])

    def render_items(self, record: Case) -> str:
        context = {
            "case": record,
            "packed": actions.packed_fingerprint(record),
            "case_notes": self.notes[record.order_id],
        }
        return render_to_string("seller_orders/case_brief.html", context)

    def render_ship_by(self, record: Case) -> str:
        return (tags.deadline if record.is_open else tags.day)(record.order.ship_by)

    def render_outcome(self, record: Case) -> str:
        return render_to_string("seller_orders/case_step.html", {"case": record})


class Cancels(ListView):
    title = "Cancels"
    lead = "Buyers asked to cancel these orders. Do not ship them."
    search_hint = SEARCH_HINT
    search_limit = searching.LIMIT_IN_WORDS
    empty_template = "seller_orders/cancels_empty.html"
    actions_template = "seller_orders/cancels_actions.html"
    notices_template = "seller_orders/cancels_notices.html"
    table_class = CancelTable
    filterset_class = CancelFilters
    export = exports.CASES
    refresh_seconds = 1

    def delay(self) -> str:
        return missed_notifications.delay()

    def lists_open_cases(self) -> bool:
        """Whether the chosen filter can show open cases, which the bulk actions are for."""
        return self.request.GET.get("outcome", "") in ("", "all")

    def unlisted_follow_ups(self) -> int:
        """Count the cases that need a follow-up and are not in the default list."""
        return Case.objects.to_follow_up().exclude(follow_up=FollowUp.CANCEL_ITEMS).count()

    def links(self) -> list[tuple[str, str]]:
        links = [("Do-not-ship list", reverse("do-not-ship"))]
        if signed_in(self.request).is_superuser:
            links.append(("Settings", reverse("cancel-settings")))
        return links

    def get_queryset(self) -> QuerySet[Case]:
        return Case.objects.for_display()
