"""The Alerts page."""

from typing import cast

import django_filters
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html

from sellerhub import scope
from sellerhub.accounts.filters import account_filter
from sellerhub.alerts import actions, exports, kinds, snoozing
from sellerhub.alerts.models import Alert, AlertQuerySet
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
        choices=[("snoozed", "Snoozed"), ("closed", "Closed")],
        empty_label="Open",
        method=lambda rows, *_: rows,
    )

    def by_text(self, queryset: QuerySet, _name: str, text: str) -> QuerySet:
        return queryset.filter(matching(text, "text", "subject_key"))

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        filtered = cast(AlertQuerySet, super().filter_queryset(queryset))
        show = self.form.cleaned_data["show"]
        if show == "closed":
            return filtered.filter(closed_at__isnull=False)
        return filtered.snoozed() if show else filtered.awake()


class AlertTable(Table):
    tick = TickColumn(form="dismiss", when=lambda one: one.can_be_dismissed or one.can_be_snoozed)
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
        if record.is_snoozed:
            until = tags.moment(record.snoozed_until)
            return format_html("{}<small>until {}</small>", tags.badge("Snoozed"), until)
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
    notices_template = "alerts/snoozed_notice.html"
    export = exports.ALERTS
    snooze_lengths = snoozing.LENGTHS

    def get_queryset(self) -> QuerySet[Alert]:
        return Alert.objects.select_related("account").order_by("-pk")

    def links(self) -> list[tuple[str, str]]:
        is_administrator = self.request.user.is_superuser
        return [("Alert channels", reverse("alert-settings"))] if is_administrator else []

    def can_dismiss(self) -> bool:
        return actions.dismissible(self._listed()).exists()

    def can_snooze(self) -> bool:
        return snoozing.snoozable(self._listed()).exists()

    def unlisted_snoozed(self) -> int:
        """Count the snoozed alerts that the list of open ones leaves out."""
        is_open_list = not self.request.GET.get("show")
        return scope.narrow(Alert.objects.snoozed()).count() if is_open_list else 0

    def _listed(self) -> QuerySet[Alert]:
        listed: QuerySet[Alert] = AlertFilters(self.request.GET, Alert.objects.all()).qs
        return listed
