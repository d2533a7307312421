"""The admin page for second factors. Also hides third-party admin pages that are unsafe."""

import django_q.admin  # noqa: F401 - so that its models are registered by now
from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django_q import models as q_models

from sellerhub.access.models import SecondFactor
from sellerhub.ui.admin_bases import ReadOnlyAdmin

# A django-q2 schedule or task names a Python function, so editing one could run any code on the
# server. Groups are hidden because rights come from roles, and groups have no effect.
admin.site.unregister(
    [q_models.Schedule, q_models.Success, q_models.Failure, q_models.OrmQ, auth_admin.Group]  # type: ignore[attr-defined]
)


@admin.register(SecondFactor)
class SecondFactorAdmin(ReadOnlyAdmin):
    list_display = ["user", "created_at"]
    list_select_related = ["user"]
    search_fields = ["user__username"]
