"""The log of what people did. Write an entry in the transaction of the change it describes."""

from sellerhub.staff.models import NO_USER, AuditEntry, User
from sellerhub.subjects import Subject, columns
from sellerhub.text import clean


def record(*, user: User | None, subject: Subject, action: str, text: str) -> AuditEntry:
    return AuditEntry.objects.create(
        user=user,
        actor=str(user) if user else NO_USER,
        action=action,
        text=clean(text),
        **columns(subject),
    )


def record_renaming(user: User, *, by: User) -> None:
    """Logs a change of username or name, if there is one. Call it before the user is saved."""
    stored = User.objects.filter(pk=user.pk).first()
    if stored and str(stored) != str(user):
        record(user=by, subject=user.subject, action="renamed", text=f"Renamed {stored} to {user}.")
