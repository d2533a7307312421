"""Admin pages for submissions and their attempts."""

import functools

from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest

from sellerhub.outbox import actions as outbox_actions
from sellerhub.outbox import readback
from sellerhub.outbox.models import Attempt, Submission
from sellerhub.staff.views import signed_in
from sellerhub.ui import searching
from sellerhub.ui.admin_bases import LargeAdmin, ReadOnlyInline


class AttemptInline(ReadOnlyInline):
    model = Attempt


@admin.register(Submission)
class SubmissionAdmin(LargeAdmin):
    list_display = ["created_at", "kind", "account", "subject_key", "state", "summary", "reason"]
    list_filter = ["state", "account", "created_at"]
    list_select_related = ["account"]
    search_fields = ["subject_key", "reference", "attempts__request_id"]
    sortable_by = ["created_at"]
    inlines = [AttemptInline]
    actions = ["withdraw", "read_back"]

    def whole(self, text: str) -> Q:
        tried = Attempt.objects.filter(searching.exactly(text, "request_id"))
        named = searching.exactly(text, "subject_key", "reference")
        return named | Q(pk__in=list(tried.values_list("submission", flat=True)))

    @admin.action(description="Withdraw, if still waiting", permissions=["fix"])
    def withdraw(self, request: HttpRequest, queryset: QuerySet[Submission]) -> None:
        withdraw = functools.partial(outbox_actions.withdraw, user=signed_in(request))
        self.fix_each(request, queryset, withdraw, "Withdrawn")

    @admin.action(description="Read Amazon's record again", permissions=["fix"])
    def read_back(self, request: HttpRequest, queryset: QuerySet[Submission]) -> None:
        due = readback.schedule_now(queryset)
        self.message_user(request, f"Not yet confirmed, and due to be read back: {due}.")


@admin.register(Attempt)
class AttemptAdmin(LargeAdmin):
    list_display = ["at", "submission", "status", "request_id", "outcome"]
    list_filter = [("status", admin.EmptyFieldListFilter)]
    list_select_related = ["submission"]
    search_fields = ["request_id", "submission__subject_key"]
    ordering = ["-pk"]

    def whole(self, text: str) -> Q:
        about = Submission.objects.filter(searching.exactly(text, "subject_key"))
        named = searching.exactly(text, "request_id")
        return named | Q(submission__in=list(about.values_list("pk", flat=True)))
