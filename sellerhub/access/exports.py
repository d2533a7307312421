from operator import attrgetter

from sellerhub.staff.models import AuditEntry
from sellerhub.ui.exports import Export, register

AUDIT = register(
    Export(
        name="audit",
        model=AuditEntry,
        columns={
            "at": attrgetter("at"),
            "actor": attrgetter("actor"),
            "action": attrgetter("action"),
            "account": lambda entry: entry.account.name if entry.account else None,
            "subject_kind": attrgetter("subject_kind"),
            "subject": attrgetter("subject_key"),
            "text": attrgetter("text"),
        },
    )
)
