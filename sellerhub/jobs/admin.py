from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone

from sellerhub.jobs import leases
from sellerhub.jobs.models import JobState
from sellerhub.ui.admin_bases import ReadOnlyAdmin


@admin.register(JobState)
class JobStateAdmin(ReadOnlyAdmin):
    list_display = ["job", "account", "last_success_at", "due_at", "failures", "last_error"]
    list_filter = ["job", "account"]
    list_select_related = ["account"]
    search_fields = ["job", "last_error"]
    exclude = ["token"]
    actions = ["run_soon", "start_over"]

    @admin.action(description="Run as soon as a worker is free", permissions=["fix"])
    def run_soon(self, request: HttpRequest, queryset: QuerySet[JobState]) -> None:
        self.message_user(request, f"Due now: {queryset.update(due_at=timezone.now())}.")

    @admin.action(description="Forget the cursor and read everything again", permissions=["fix"])
    def start_over(self, request: HttpRequest, queryset: QuerySet[JobState]) -> None:
        reset = queryset.filter(leases.unleased()).update(cursor={}, due_at=timezone.now())
        self.message_user(request, f"Starting over: {reset}. A job that is running is left alone.")
