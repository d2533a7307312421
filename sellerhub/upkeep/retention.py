"""How long alerts, webhook events, logs and sessions are kept."""

from collections.abc import Callable
from datetime import datetime

from django.contrib.admin.models import LogEntry
from django.contrib.sessions.models import Session
from django.db.models import OuterRef, Q, QuerySet

from sellerhub.alerts.models import Alert
from sellerhub.staff.models import AuditEntry
from sellerhub.upkeep.retention_rules import Rule, has_open_alert
from sellerhub.webhooks.models import Delivery
from sellerhub.webhooks.topics import EVENTS

A_YEAR = 366  # Amazon asks for 12 months of logs

# Each gives a condition for the audit entries that another app still needs.
KEPT: list[Callable[[], Q]] = []


def _audit_entries(before: datetime) -> QuerySet[AuditEntry]:
    is_needed = has_open_alert(OuterRef("subject_kind"), "subject_key")
    return AuditEntry.objects.filter(~is_needed, *(~kept() for kept in KEPT), at__lt=before)


def _sent_events(before: datetime) -> QuerySet[Delivery]:
    done = Delivery.objects.exclude(state=Delivery.State.WAITING)
    return done.filter(job=EVENTS.job, created_at__lt=before)


RULES = (
    Rule(name="webhooks", days=30, expired=_sent_events),
    Rule(name="alerts", expired=lambda before: Alert.objects.filter(closed_at__lt=before)),
    Rule(name="audit", fewest_days=A_YEAR, expired=_audit_entries),
    Rule(
        name="audit",
        fewest_days=A_YEAR,
        expired=lambda before: LogEntry.objects.filter(action_time__lt=before),
    ),
    Rule(
        name="sessions",
        days=1,
        expired=lambda before: Session.objects.filter(expire_date__lt=before),
    ),
)
