"""The alerts export."""

from operator import attrgetter

from django.db.models import Q

from sellerhub.alerts.models import Alert
from sellerhub.ui.exports import Export

ALERTS = Export(
    name="alerts",
    model=Alert,
    changed_since=lambda moment: Q(opened_at__gte=moment) | Q(closed_at__gte=moment),
    id_field="subject_key",
    types={"open": bool},
    columns={
        "account": lambda alert: alert.account.name if alert.account else None,
        "kind": attrgetter("kind"),
        "subject": attrgetter("subject_key"),
        "text": attrgetter("text"),
        "open": lambda alert: alert.closed_at is None,
        "opened_at": attrgetter("opened_at"),
        "due_at": attrgetter("due_at"),
        "closed_at": attrgetter("closed_at"),
    },
)
