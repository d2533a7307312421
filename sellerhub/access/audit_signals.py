"""Records sign-ins, and edits made in the Django admin, in the audit log."""

from typing import Any

from django.contrib import admin
from django.contrib.admin import actions
from django.contrib.admin.models import LogEntry
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest

from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.subjects import Subject
from sellerhub.text import as_key, clean


def record_sign_in(user: User, **_: Any) -> None:
    audit.record(user=user, subject=user.subject, action="signed_in", text="Signed in.")


def record_failed_sign_in(credentials: dict[str, str], request: Any = None, **_: Any) -> None:
    if getattr(request, "axes_locked_out", False):
        return  # otherwise someone guessing passwords could flood the log
    if user := User.objects.filter(username=clean(credentials.get("username", ""))).first():
        text = f"A sign-in as {user.username} failed."
        audit.record(user=None, subject=user.subject, action="sign_in_failed", text=text)


def record_admin_edit(instance: LogEntry, raw: bool = False, **_: Any) -> None:
    if not raw:
        kind = getattr(instance.content_type, "model", "row")
        subject = Subject(None, f"admin {kind}"[:32], as_key(str(instance.object_id)))
        user = User.objects.filter(pk=instance.user_id).first()
        audit.record(user=user, subject=subject, action="admin", text=f"In the admin: {instance}")


@admin.action(permissions=["delete"], description="Delete selected %(verbose_name_plural)s")
@transaction.atomic
def delete_selected(model_admin: admin.ModelAdmin, request: HttpRequest, rows: QuerySet) -> Any:
    """Delete the selected rows, and write an audit entry for each.

    It replaces Django's action, which logs the deletion of several rows without sending the signal
    that `record_admin_edit` listens for.
    """
    users_entries = LogEntry.objects.filter(user=request.user.pk).order_by("pk")
    last = users_entries.values_list("pk", flat=True).last() or 0
    response = actions.delete_selected(model_admin, request, rows)
    if len(entries := users_entries.filter(pk__gt=last)) > 1:
        for entry in entries:
            record_admin_edit(entry)
    return response
