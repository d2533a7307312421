import django_filters
from django.db.models import QuerySet

from notifications import catalogue, exports
from notifications.models import Notification
from sellerhub.accounts.filters import account_filter
from sellerhub.ui import tags
from sellerhub.ui.filters import FilterSet
from sellerhub.ui.lists import ListView
from sellerhub.ui.tables import WIDE_ONLY, Column, Table, TimeColumn


def _types() -> list[tuple[str, str]]:
    stored = Notification.objects.exclude(type="").values_list("type", flat=True).distinct()
    choices = ((name, catalogue.kind_of(name).label) for name in {*stored, *catalogue.KINDS})
    return sorted(choices, key=lambda choice: choice[1])


class InboxFilters(FilterSet):
    account = account_filter()
    type = django_filters.ChoiceFilter(label="Type", choices=_types, empty_label="All types")
    state = django_filters.ChoiceFilter(
        label="State", choices=Notification.State.choices, empty_label="All states"
    )


class InboxTable(Table):
    received_at = TimeColumn("Received", order_by="pk", show=tags.ago)
    event_time = TimeColumn("Happened", attrs=WIDE_ONLY)
    summary = Column("What Amazon says", linkify=True, orderable=False)
    type = Column(attrs=WIDE_ONLY)
    account = Column(order_by="account__name", attrs=WIDE_ONLY)
    state = Column()

    def render_type(self, value: str) -> str:
        return catalogue.kind_of(value).label

    def render_state(self, value: str, record: Notification) -> str:
        return tags.badge(record.get_state_display(), record.tone)


class Inbox(ListView):
    title = "Inbox"
    lead = "What Amazon told us, newest first."
    search_hint = "Order id, ASIN, SKU or notification id"
    empty_template = "notifications/inbox_empty.html"
    actions_template = "notifications/inbox_actions.html"
    table_class = InboxTable
    filterset_class = InboxFilters
    export = exports.NOTIFICATIONS

    def get_queryset(self) -> QuerySet[Notification]:
        return Notification.objects.select_related("account").defer("body").order_by("-pk")
