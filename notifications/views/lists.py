import django_filters
from django.db.models import QuerySet
from django.db.models.functions import Coalesce

from notifications import catalogue, exports
from notifications.models import Notification
from notifications.sources import label_of
from sellerhub.accounts.filters import account_filter
from sellerhub.ui import tags
from sellerhub.ui.filters import FilterSet, day_filter
from sellerhub.ui.lists import ListView
from sellerhub.ui.tables import WIDE_ONLY, Column, Table, TickColumn, TimeColumn


def _types() -> list[tuple[str, str]]:
    stored = Notification.objects.exclude(type="").values_list("source", "type").distinct()
    labels = {name: kind.label for name, kind in catalogue.KINDS.items()}
    labels |= {name: label_of(source, name) for source, name in stored}
    return sorted(labels.items(), key=lambda choice: choice[1])


class InboxFilters(FilterSet):
    account = account_filter()
    type = django_filters.ChoiceFilter(label="Type", choices=_types, empty_label="All types")
    state = django_filters.ChoiceFilter(
        label="State", choices=Notification.State.choices, empty_label="All states"
    )

    since = day_filter("happened", "From", "gte")
    until = day_filter("happened", "to", "lte")

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        dated = queryset.alias(happened=Coalesce("event_time", "received_at"))
        filtered: QuerySet = super().filter_queryset(dated)
        return filtered


class InboxTable(Table):
    tick = TickColumn(form="replay", when=lambda row: row.state != Notification.State.UNREADABLE)
    received_at = TimeColumn("Received", order_by="pk", show=tags.ago)
    event_time = TimeColumn("Happened", attrs=WIDE_ONLY)
    summary = Column("What happened", linkify=True, orderable=False)
    type = Column(attrs=WIDE_ONLY)
    account = Column(order_by="account__name", attrs=WIDE_ONLY)
    state = Column()

    def render_type(self, record: Notification) -> str:
        return label_of(record.source, record.type)

    def render_state(self, value: str, record: Notification) -> str:
        return tags.badge(record.get_state_display(), record.tone)


class Inbox(ListView):
    title = "Inbox"
    lead = "Every message that has arrived, newest first."
    search_hint = "Order id, ASIN, SKU or notification id"
    empty_template = "notifications/inbox_empty.html"
    actions_template = "notifications/inbox_actions.html"
    table_class = InboxTable
    filterset_class = InboxFilters
    export = exports.NOTIFICATIONS

    def get_queryset(self) -> QuerySet[Notification]:
        return Notification.objects.select_related("account").defer("body").order_by("-pk")
