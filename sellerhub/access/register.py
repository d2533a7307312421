"""All that this app adds to SellerHub's shared machinery and pages."""

from django.contrib import admin
from django.contrib.admin.models import LogEntry
from django.contrib.auth import signals
from django.db.models.signals import post_save

from sellerhub.access import audit_signals, exports
from sellerhub.ui import exports as export_registry


def register() -> None:
    signals.user_logged_in.connect(audit_signals.record_sign_in)
    signals.user_login_failed.connect(audit_signals.record_failed_sign_in)
    post_save.connect(audit_signals.record_admin_edit, sender=LogEntry)
    admin.site.add_action(audit_signals.delete_selected)
    export_registry.register(exports.AUDIT)
