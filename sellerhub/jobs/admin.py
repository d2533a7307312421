"""The admin page for jobs, with actions to run one soon or make it read everything again."""

from django.contrib import admin
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone

from sellerhub.jobs import leases, restore_pause
from sellerhub.jobs.models import JobState
from sellerhub.staff import audit
from sellerhub.staff.views import signed_in
from sellerhub.subjects import Subject
from sellerhub.ui.admin_bases import ReadOnlyAdmin


@admin.register(JobState)
class JobStateAdmin(ReadOnlyAdmin):
    list_display = ["job", "account", "last_success_at", "due_at", "failures", "last_error"]
    list_filter = ["job", "account", ("holds_up", admin.EmptyFieldListFilter)]
    list_select_related = ["account"]
    search_fields = ["job", "last_error"]
    exclude = ["token"]
    actions = ["run_soon", "start_over", "stop_waiting"]

    @admin.action(description="Run as soon as a worker is free", permissions=["fix"])
    def run_soon(self, request: HttpRequest, queryset: QuerySet[JobState]) -> None:
        self.message_user(request, f"Due now: {queryset.update(due_at=timezone.now())}.")

    @admin.action(description="Forget the cursor and read everything again", permissions=["fix"])
    def start_over(self, request: HttpRequest, queryset: QuerySet[JobState]) -> None:
        reset = 0
        with transaction.atomic():
            for state in queryset.order_by("pk"):
                not_running = JobState.objects.filter(leases.unleased(), pk=state.pk)
                if not_running.update(cursor={}, place={}, due_at=timezone.now()):
                    _record(request, state, "started_over", f"Made {state} read everything again.")
                    reset += 1
        self.message_user(request, f"Starting over: {reset}. A job that is running is left alone.")

    @admin.action(description="Let sending resume without waiting for it", permissions=["fix"])
    def stop_waiting(self, request: HttpRequest, queryset: QuerySet[JobState]) -> None:
        with transaction.atomic():
            lifted = restore_pause.lift(queryset)
            for state in lifted:
                text = f"Let sending resume after a restore, without waiting for {state}."
                _record(request, state, "resumed", text)
        self.message_user(request, f"No longer waited for: {len(lifted)}.")


def _record(request: HttpRequest, state: JobState, action: str, text: str) -> None:
    subject = Subject(state.account_id, "job", state.job)
    audit.record(user=signed_in(request), subject=subject, action=action, text=text)
