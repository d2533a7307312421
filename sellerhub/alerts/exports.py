"""The alerts export."""

from operator import attrgetter

from sellerhub.alerts.models import Alert
from sellerhub.ui.exports import Export

ALERTS = Export(
    name="alerts",
    model=Alert,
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
