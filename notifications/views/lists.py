"""The Inbox: the list of notifications, with its filters."""

from typing import cast

import django_filters
from django.db.models import QuerySet
from django.http import HttpRequest

from notifications import alerts, catalogue, exports
from notifications.inbox import sources
from notifications.models import Notification
from notifications.models.inbox import HAPPENED, NotificationQuerySet, stored_types
from sellerhub import scope
from sellerhub.accounts.filters import account_filter
from sellerhub.staff.views import signed_in
from sellerhub.ui import searching, tags
from sellerhub.ui.filters import FilterSet, day_filter
from sellerhub.ui.lists import ListView
from sellerhub.ui.tables import SENTENCE, WIDE_ONLY, Column, Table, TickColumn, TimeColumn


def _types() -> list[tuple[str, str]]:
    labels = {name: kind.label for name, kind in catalogue.KINDS.items()}
    ids = scope.visible()
    for source, name in stored_types():
        if ids is None or Notification.objects.filter(type=name, account__in=ids).exists():
            labels[name] = sources.label_of(source, name)
    return sorted(labels.items(), key=lambda choice: choice[1])


class InboxFilters(FilterSet):
    account = account_filter()
    type = django_filters.ChoiceFilter(label="Type", choices=_types, empty_label="All types")
    state = django_filters.ChoiceFilter(
        label="State", choices=Notification.State.choices, empty_label="All states"
    )

    since = day_filter("happened", "From", "gte")
    until = day_filter("happened", "to", "lte")

    def by_text(self, queryset: QuerySet, _name: str, text: str) -> QuerySet:
        return sources.search(cast(NotificationQuerySet, queryset), text)

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        queryset = queryset.alias(happened=HAPPENED)
        if self.form.cleaned_data.get("since") or self.form.cleaned_data.get("until"):
            queryset = queryset.order_by("-happened", "-pk")
        filtered: QuerySet = super().filter_queryset(queryset)
        return filtered


class InboxTable(Table):
    tick = TickColumn(form="replay", when=lambda row: row.state != Notification.State.UNREADABLE)
    received_at = TimeColumn("Received", order_by="pk", show=tags.ago)
    event_time = TimeColumn("Happened", attrs=WIDE_ONLY)
    summary = Column("What happened", linkify=True, orderable=False, attrs=SENTENCE)
    type = Column(attrs={**WIDE_ONLY, "td": {"class": "wide-only muted"}})
    account = Column(orderable=False, attrs=WIDE_ONLY)
    state = Column()

    def before_render(self, request: HttpRequest) -> None:
        if not signed_in(request).is_superuser:
            self.columns.hide("tick")  # it is there only for Replay

    def order_event_time(self, queryset: QuerySet, is_descending: bool) -> tuple[QuerySet, bool]:
        order = (HAPPENED.desc(), "-pk") if is_descending else (HAPPENED.asc(), "pk")
        return queryset.order_by(*order), True

    def render_type(self, record: Notification) -> str:
        return sources.label_of(record.source, record.type)

    def render_state(self, value: str, record: Notification) -> str:
        return tags.badge(record.get_state_display(), record.tone)


class Inbox(ListView):
    title = "Inbox"
    lead = "Every message that has arrived, newest first."
    search_hint = "Order, ASIN, SKU or message id"
    search_limit = searching.LIMIT_IN_WORDS
    empty_template = "notifications/inbox_empty.html"
    actions_template = "notifications/inbox_actions.html"
    table_class = InboxTable
    filterset_class = InboxFilters
    export = exports.NOTIFICATIONS

    @property
    def can_dismiss(self) -> bool:
        """Whether the list is filtered to a state that raises an alert."""
        return self.request.GET.get("state") in alerts.PROBLEM_STATES

    def get_queryset(self) -> QuerySet[Notification]:
        return Notification.objects.select_related("account").defer("body").order_by("-pk")
