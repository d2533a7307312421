"""The Deductions list, and its actions on ticked rows."""

from functools import cached_property
from itertools import chain
from typing import Any

import django_filters
from django import forms
from django.conf import settings
from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.views.decorators.http import require_POST

from sellerhub.accounts.filters import account_filter
from sellerhub.staff.models import User
from sellerhub.staff.views import signed_in
from sellerhub.ui import searching, tags, words
from sellerhub.ui.actions import whole_number
from sellerhub.ui.filters import FilterSet, stage_filter
from sellerhub.ui.lists import ListView
from sellerhub.ui.tables import KEY, NUMERIC, WIDE_ONLY, Column, Table, TickColumn
from vendor_invoices.deductions import editing, exports, hints, queries, refreshing
from vendor_invoices.deductions.hints import Gap, Hint
from vendor_invoices.deductions.views.mentions import deadline_in_words
from vendor_invoices.models.deductions import (
    AT_RISK,
    TO_DISPUTE,
    Deduction,
    Dispute,
    Kind,
    State,
    Verdict,
)

STAGES = {
    "new": ("New claims", AT_RISK & Q(noticed_on__isnull=False)),
    "to_dispute": ("To dispute", TO_DISPUTE),
    "disputed": ("Disputed", AT_RISK & ~Q(dispute_state=Dispute.NONE)),
    "recovered": ("Recovered", Q(state=State.RECOVERED)),
    "written_off": ("Written off", Q(state=State.OPEN, dispute_state=Dispute.WRITTEN_OFF)),
    "claims": ("All claims", Q(line=None)),
    "all": ("Everything", Q()),
}


def _day_filter(label: str, lookup: str) -> django_filters.DateFilter:
    widget = forms.DateInput(attrs={"type": "date"})
    return django_filters.DateFilter("since", lookup, label=label, widget=widget)


class DeductionFilters(FilterSet):
    account = account_filter("vendor")
    stage = stage_filter(STAGES, label="State", empty_label="Open")
    kind = django_filters.ChoiceFilter(label="Kind", choices=Kind.choices, empty_label="All kinds")
    verdict = django_filters.ChoiceFilter(
        label="Our records", choices=Verdict.choices, empty_label="Any verdict"
    )
    owner = django_filters.ModelChoiceFilter(
        queryset=User.objects.filter(pk__in=Deduction.objects.exclude(owner=None).values("owner")),
        to_field_name="username",
        label="Owner",
        empty_label="Any owner",
    )
    since = _day_filter("From", "gte")
    until = _day_filter("to", "lte")

    def __init__(self, data: Any, queryset: QuerySet, **options: Any) -> None:
        """Offer only the kinds and verdicts that occur, and the one that the URL names."""
        super().__init__(data, queryset, **options)
        found = set(chain(*Deduction.objects.values_list("kind", "verdict").distinct()))
        for name, every in (("kind", Kind), ("verdict", Verdict)):
            offered = {*found, data.get(name)}
            self.filters[name].extra["choices"] = [c for c in every.choices if c[0] in offered]

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        """With no state chosen it lists what is open, but a search finds everything."""
        chosen = self.form.cleaned_data
        is_default = not (chosen.get("stage") or chosen.get("q"))
        return super().filter_queryset(queryset.filter(AT_RISK) if is_default else queryset)

    def by_text(self, queryset: QuerySet, _name: str, text: str) -> QuerySet:
        return queries.search(queryset, text)


class DeductionTable(Table):
    tick = TickColumn(form="deductions", when=lambda one: one.state == State.OPEN)
    number = Column("PO or invoice", linkify=True, attrs=KEY)
    kind = Column(orderable=False)
    value = Column(attrs=NUMERIC)
    age = Column(accessor="age_in_days", order_by="since", attrs=NUMERIC)
    verdict = Column("Our records show", orderable=False, attrs=WIDE_ONLY)
    state_label = Column("State", orderable=False)
    deadline = Column("Dispute by", order_by="last_claimed_on", attrs=WIDE_ONLY)
    owner = Column(orderable=False, attrs=WIDE_ONLY)
    account = Column(orderable=False, attrs=WIDE_ONLY)

    @cached_property
    def totals(self) -> list[queries.Total]:
        return queries.totals(self.data.data)

    @cached_property
    def _hints(self) -> dict[int, list[Hint]]:
        shown = (row.record for row in self.paginated_rows)
        gaps = [Gap(o.line, o.expected_eaches, o.short_eaches) for o in shown if o.short_eaches]
        return hints.by_line(gaps)

    def before_render(self, request: HttpRequest) -> None:
        if not signed_in(request).may_operate:
            self.columns.hide("tick")

    def order_age(self, queryset: QuerySet, is_descending: bool) -> tuple[QuerySet, bool]:
        return queryset.order_by("since" if is_descending else "-since", "pk"), True

    def render_kind(self, value: str, record: Deduction) -> str:
        if not (record.line and record.short_eaches):
            return value
        return _with_remarks(value, [f"{record.short_eaches:,} of {record.line.product_code}"])

    def render_value(self, record: Deduction) -> str:
        return tags.money(record.shown_value, record.currency)

    def render_age(self, value: int) -> str:
        return f"{value:,} d"

    def render_verdict(self, value: str, record: Deduction) -> str:
        found = self._hints.get(record.line_id or 0, [])
        return _with_remarks(value, list(dict.fromkeys(hint.label for hint in found)))

    def render_state_label(self, record: Deduction) -> str:
        return tags.badge(record.state_label, record.tone)

    def render_deadline(self, record: Deduction) -> str:
        return deadline_in_words(record)


def _with_remarks(text: str, remarks: list[str]) -> str:
    below = format_html_join("", '<div class="muted">{}</div>', ((one,) for one in remarks))
    return format_html("{}{}", text, below)


class Deductions(ListView):
    title = "Deductions"
    search_hint = "PO, invoice, ASIN or dispute id"
    search_limit = searching.LIMIT_IN_WORDS
    empty_template = "vendor_invoices/deductions/empty.html"
    actions_template = "vendor_invoices/deductions/actions.html"
    notices_template = "vendor_invoices/deductions/totals.html"
    table_class = DeductionTable
    filterset_class = DeductionFilters
    export = exports.DEDUCTIONS
    refresh_seconds = 30
    ages = queries.AGE_LABELS

    def get(self, request: HttpRequest) -> HttpResponseBase:
        self.lead = (
            f"Amazon's claims and chargebacks, and units not received {settings.SHORTAGE_DAYS} "
            "days after they were due. Disputes are filed in Vendor Central."
        )
        refreshing.catch_up()
        return super().get(request)

    def links(self) -> list[tuple[str, str]]:
        links = [("Payments", reverse("payments"))]
        if signed_in(self.request).may_operate:
            links.append(("Import a remittance", reverse("remittance-import")))
        return links

    def get_queryset(self) -> QuerySet[Deduction]:
        return queries.by_value().exclude(state=State.REMOVED)


@require_POST
def change_ticked(request: HttpRequest) -> HttpResponse:
    user, ids = signed_in(request), map(whole_number, request.POST.getlist("ids"))
    is_write_off = "write_off" in request.POST
    values: dict[str, Any] = (
        {"dispute_state": Dispute.WRITTEN_OFF} if is_write_off else {"owner": user}
    )
    rows = Deduction.objects.filter(pk__in=list(ids), state=State.OPEN)
    changed = words.count(editing.change(rows, values, user=user), "deduction")
    messages.success(request, f"Wrote off {changed}." if is_write_off else f"You took {changed}.")
    return redirect(f"{reverse('deductions')}?{request.GET.urlencode()}")
