"""The list of deliveries."""

from operator import attrgetter

import django_filters
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.html import format_html

from sellerhub.accounts.filters import account_filter
from sellerhub.ui import searching, tags
from sellerhub.ui.exports import Export
from sellerhub.ui.filters import FilterSet, matching
from sellerhub.ui.lists import ListView
from sellerhub.ui.tables import WIDE_ONLY, Column, Table, TimeColumn
from sellerhub.webhooks import signing, topics
from sellerhub.webhooks.models import Delivery, Webhook

# Only for this page's download. As a registered export, the API would offer it to any reader.
DELIVERIES = Export(
    name="deliveries",
    model=Delivery,
    columns={
        "account": lambda one: one.account.name if one.account else None,
        "webhook": attrgetter("webhook.name"),
        "id": attrgetter("webhook_id_header"),
        "type": attrgetter("event"),
        "subject": attrgetter("subject_key"),
        "created_at": attrgetter("created_at"),
        "state": attrgetter("state"),
        "tries": attrgetter("tries"),
        "error": lambda one: one.last_error or None,
        "body": signing.body_of,
    },
)


class DeliveryFilters(FilterSet):
    webhook = django_filters.ModelChoiceFilter(
        queryset=Webhook.objects.order_by("name"), label="Webhook", empty_label="All webhooks"
    )
    event = django_filters.ChoiceFilter(
        choices=topics.type_choices, label="Event", empty_label="All events"
    )
    state = django_filters.ChoiceFilter(
        choices=Delivery.State.choices, label="State", empty_label="All states"
    )
    account = account_filter()

    def by_text(self, queryset: QuerySet, _name: str, text: str) -> QuerySet:
        whole, part = searching.exactly(text, "subject_key"), matching(text, "subject_key")
        return searching.whole_or_part(queryset, whole=whole, part=part)


class DeliveryTable(Table):
    event = Column("Message", orderable=False)
    webhook = Column(orderable=False)
    account = Column(orderable=False, attrs=WIDE_ONLY)
    created_at = TimeColumn("Queued", orderable=False, attrs=WIDE_ONLY)
    state = Column(orderable=False)

    def render_event(self, record: Delivery) -> str:
        link = reverse("delivery", args=[record.pk])
        about = record.data.get("text", record.subject_key)[:120]
        return format_html('<a href="{}">{}</a><small>{}</small>', link, record.event, about)

    def render_state(self, record: Delivery) -> str:
        return format_html("{}<small>{}</small>", tags.badge(*record.badge), record.last_error)


class Deliveries(ListView):
    title = "Deliveries"
    lead = "The messages to webhooks, newest first. Open one to read it or to send it again."
    search_hint = "PO number or order id"
    search_limit = searching.LIMIT_IN_WORDS
    empty_template = "webhooks/no_deliveries.html"
    table_class = DeliveryTable
    filterset_class = DeliveryFilters
    export = DELIVERIES

    def links(self) -> list[tuple[str, str]]:
        return [("Webhooks", reverse("webhooks"))]

    def get_queryset(self) -> QuerySet[Delivery]:
        return Delivery.objects.select_related("webhook", "account").order_by("-pk")
