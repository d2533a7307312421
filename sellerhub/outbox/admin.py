import functools

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from sellerhub.outbox import decisions, readback
from sellerhub.outbox.models import Attempt, Submission
from sellerhub.staff.views import signed_in
from sellerhub.ui.admin_bases import ReadOnlyAdmin, ReadOnlyInline


class AttemptInline(ReadOnlyInline):
    model = Attempt


@admin.register(Submission)
class SubmissionAdmin(ReadOnlyAdmin):
    list_display = ["created_at", "kind", "account", "subject_key", "state", "summary", "reason"]
    list_filter = ["state", "kind", "account"]
    list_select_related = ["account"]
    search_fields = ["subject_key", "reference", "attempts__request_id"]
    date_hierarchy = "created_at"
    inlines = [AttemptInline]
    actions = ["withdraw", "read_back"]

    @admin.action(description="Withdraw, if still waiting", permissions=["fix"])
    def withdraw(self, request: HttpRequest, queryset: QuerySet[Submission]) -> None:
        withdraw = functools.partial(decisions.withdraw, user=signed_in(request))
        self.fix_each(request, queryset, withdraw, "Withdrawn")

    @admin.action(description="Read Amazon's record again", permissions=["fix"])
    def read_back(self, request: HttpRequest, queryset: QuerySet[Submission]) -> None:
        due = readback.hasten(queryset)
        self.message_user(request, f"Unsettled, and due to be read back: {due}.")


@admin.register(Attempt)
class AttemptAdmin(ReadOnlyAdmin):
    list_display = ["at", "submission", "status", "request_id", "outcome"]
    list_filter = ["status"]
    list_select_related = ["submission"]
    search_fields = ["request_id", "submission__subject_key"]
