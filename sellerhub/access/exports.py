"""The audit log's export."""

from operator import attrgetter

from sellerhub.staff.models import AuditEntry
from sellerhub.ui.exports import Export

AUDIT = Export(
    name="audit",
    model=AuditEntry,
    is_in_api=False,
    records=lambda entries: entries.select_related("user").iterator(chunk_size=2000),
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
