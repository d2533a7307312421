"""The Alerts page."""

import django_filters
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html

from sellerhub.accounts.filters import account_filter
from sellerhub.alerts import actions, exports, kinds
from sellerhub.alerts.models import Alert
from sellerhub.staff.views import signed_in
from sellerhub.ui import tags
from sellerhub.ui.filters import FilterSet, matching
from sellerhub.ui.lists import ListView
from sellerhub.ui.tables import SENTENCE, WIDE_ONLY, Column, Table, TickColumn, TimeColumn


class AlertFilters(FilterSet):
    account = account_filter()
    kind = django_filters.ChoiceFilter(choices=kinds.choices, empty_label="All kinds")
    show = django_filters.ChoiceFilter(
        label="Show",
        choices=[("closed", "Closed")],
        empty_label="Open",
        method=lambda rows, *_: rows,
    )

    def by_text(self, queryset: QuerySet, _name: str, text: str) -> QuerySet:
        return queryset.filter(matching(text, "text", "subject_key"))

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        filtered: QuerySet = super().filter_queryset(queryset)
        return filtered.filter(closed_at__isnull=not self.form.cleaned_data["show"])


class AlertTable(Table):
    tick = TickColumn(form="dismiss", when=lambda alert: alert.can_be_dismissed)
    text = Column("What happened", orderable=False, attrs=SENTENCE)
    urgency = Column("Priority", accessor="kind", orderable=False, attrs=WIDE_ONLY)
    opened_at = TimeColumn("Opened", show=tags.ago)

    def before_render(self, request: HttpRequest) -> None:
        if not signed_in(request).may_operate:
            self.columns.hide("tick")

    def render_text(self, record: Alert) -> str:
        about = filter(None, [kinds.kind_of(record.kind).label, str(record.account or "")])
        line = '<a href="{}">{}</a><small>{}</small>'
        return format_html(line, record.link, record.text[:400], " · ".join(about))

    def render_urgency(self, record: Alert) -> str:
        if record.closed_at:
            return tags.badge("Closed")
        is_urgent = kinds.kind_of(record.kind).urgent
        return tags.badge("Urgent", "act") if is_urgent else tags.badge("Normal")


class Alerts(ListView):
    title = "Alerts"
    lead = (
        "Everything that needs attention. Most alerts close automatically when their cause is gone."
    )
    search_hint = "Any word, order id or SKU"
    empty_template = "alerts/empty.html"
    actions_template = "alerts/actions.html"
    table_class = AlertTable
    filterset_class = AlertFilters
    export = exports.ALERTS

    def get_queryset(self) -> QuerySet[Alert]:
        return Alert.objects.select_related("account").order_by("-pk")

    def links(self) -> list[tuple[str, str]]:
        is_administrator = self.request.user.is_superuser
        return [("Alert channels", reverse("alert-settings"))] if is_administrator else []

    def can_dismiss(self) -> bool:
        return actions.dismissible(AlertFilters(self.request.GET, Alert.objects.all()).qs).exists()
