"""The audit log's export."""

from operator import attrgetter

from sellerhub.staff.models import AuditEntry
from sellerhub.ui.exports import Export, streamed

AUDIT = Export(
    name="audit",
    model=AuditEntry,
    is_in_api=False,
    records=lambda entries: streamed(entries.select_related("user")),
    columns={
        "at": attrgetter("at"),
        "actor": attrgetter("actor"),
        "action": attrgetter("action"),
        "account": lambda entry: entry.account.name if entry.account else None,
        "subject_kind": attrgetter("subject_kind"),
        "subject": attrgetter("subject_key"),
        "text": attrgetter("text"),
        "username": lambda entry: entry.user.username if entry.user else None,
    },
)
