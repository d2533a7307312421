"""The log of what people did. Write an entry in the transaction of the change it describes."""

from sellerhub.outside import clean
from sellerhub.staff.models import AuditEntry, User
from sellerhub.staff.subjects import Subject, columns

NO_USER = "SellerHub"


def record(*, user: User | None, subject: Subject, action: str, text: str) -> AuditEntry:
    return AuditEntry.objects.create(
        user=user,
        actor=str(user) if user else NO_USER,
        action=action,
        text=clean(text),
        **columns(subject),
    )
