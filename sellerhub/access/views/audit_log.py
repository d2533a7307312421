"""The audit log page."""

import django_filters
from django.db.models import QuerySet
from django.urls import reverse

from sellerhub.access import exports
from sellerhub.accounts.filters import account_filter
from sellerhub.staff.models import AuditEntry, User
from sellerhub.ui.filters import FilterSet, day_filter, matching
from sellerhub.ui.lists import ListView
from sellerhub.ui.tables import WIDE_ONLY, Column, Table, TimeColumn

# These subjects are keyed by a database id, which means nothing to a reader and is not shown. The
# entry's text names them instead.
KEYED_BY_ROW = ("account", "product", "queue", "target", "token", "webhook")
# Kinds of subject that pages call by another name than the stored one.
KIND_LABELS = {"target": "Alert channel"}


class AuditFilters(FilterSet):
    user = django_filters.ModelChoiceFilter(
        label="Person", queryset=User.objects.order_by("username"), empty_label="Anyone"
    )
    account = account_filter()
    since = day_filter("at", "From", "gte")
    until = day_filter("at", "to", "lte")

    def by_text(self, queryset: QuerySet, _name: str, text: str) -> QuerySet:
        """Search the whole log, though that is slow: other programs rely on complete exports."""
        fields = ("text", "subject_key", "actor", "user__username", "action")
        return queryset.filter(matching(text, *fields))


class AuditTable(Table):
    at = TimeColumn("When")
    actor = Column("Who")
    text = Column("What", orderable=False)
    subject_key = Column("About", attrs=WIDE_ONLY)
    account = Column(order_by="account__name", attrs=WIDE_ONLY)

    def render_actor(self, record: AuditEntry) -> str:
        return record.who

    def render_subject_key(self, record: AuditEntry) -> str:
        kind = (
            KIND_LABELS.get(record.subject_kind)
            or record.subject_kind.replace("_", " ").capitalize()
        )
        shows_key = record.subject_kind not in (*KEYED_BY_ROW, record.subject_key)
        return f"{kind} {record.subject_key}" if shows_key else kind


class AuditLog(ListView):
    title = "Audit log"
    lead = "What people did, newest first. Nobody can edit it, not even in the admin."
    search_hint = "Any word, order id or PO number"
    empty_template = "access/audit_empty.html"
    table_class = AuditTable
    filterset_class = AuditFilters
    export = exports.AUDIT

    def links(self) -> list[tuple[str, str]]:
        return [("People", reverse("people"))]

    def get_queryset(self) -> QuerySet[AuditEntry]:
        return AuditEntry.objects.select_related("account", "user").order_by("-pk")
