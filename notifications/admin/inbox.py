"""The admin pages of notifications, their keywords and conditions."""

from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest

from notifications.inbox import replay
from notifications.inbox.sources import label_of
from notifications.models import Condition, Keyword, Notification
from notifications.models.inbox import exact_match, stored_types
from sellerhub.staff.views import signed_in
from sellerhub.text import clean
from sellerhub.ui import searching
from sellerhub.ui.admin_bases import LargeAdmin, ReadOnlyAdmin, preformatted


class TypeFilter(admin.SimpleListFilter):
    title = parameter_name = "type"

    def lookups(self, request: HttpRequest, model_admin: object) -> list[tuple[str, str]]:
        labels = {name: label_of(source, name) for source, name in stored_types() if name}
        return sorted(labels.items(), key=lambda choice: choice[1])

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        return queryset.filter(type=self.value()) if self.value() else queryset


@admin.register(Notification)
class NotificationAdmin(LargeAdmin):
    list_display = ["received_at", "type_in_words", "account", "subject", "state", "summary"]
    list_filter = ["state", TypeFilter, "account"]
    list_select_related = ["account"]
    search_fields = ["subject", "keywords", "notification_id"]
    readonly_fields = ["raw_body"]
    actions = ["replay", "dismiss"]

    def whole(self, text: str) -> Q:
        return exact_match(text)

    @admin.display(description="Type")
    def type_in_words(self, row: Notification) -> str:
        return label_of(row.source, row.type)

    def raw_body(self, row: Notification) -> str:
        return preformatted(clean(row.text))

    @admin.action(description="Replay", permissions=["fix"])
    def replay(self, request: HttpRequest, queryset: QuerySet[Notification]) -> None:
        tally = replay.Tally()
        for ids in replay.steps(queryset, user=signed_in(request)):
            tally.add(ids)
        sentences = [
            f"Replayed: {tally.done}.",
            *tally.problem_sentences(),
            "Unreadable messages are left out.",
        ]
        self.message_user(request, " ".join(sentences), tally.level)

    @admin.action(description="Dismiss their alert", permissions=["fix"])
    def dismiss(self, request: HttpRequest, queryset: QuerySet[Notification]) -> None:
        total = replay.dismiss(queryset, user=signed_in(request))
        self.message_user(request, f"Dismissed: {total}.")


@admin.register(Keyword)
class KeywordAdmin(LargeAdmin):
    list_display = ["text", "notification"]
    list_select_related = ["notification"]
    search_fields = ["text"]

    def whole(self, text: str) -> Q:
        return searching.exactly(text, "text")


@admin.register(Condition)
class ConditionAdmin(ReadOnlyAdmin):
    list_display = ["at", "kind", "account", "key", "is_bad", "dismissed", "text"]
    list_filter = ["is_bad", "kind", "account"]
    list_select_related = ["account"]
    search_fields = ["key", "text"]
