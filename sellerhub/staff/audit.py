"""The log of what people did. Write an entry in the transaction of the change it describes."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from sellerhub.staff.models import NO_USER, AuditEntry, User
from sellerhub.subjects import Subject, columns
from sellerhub.text import clean

_token_actor = ContextVar("token_actor", default="")


@contextmanager
def through_token(name: str) -> Iterator[None]:
    """Name this API token as the actor of whatever is done without a user."""
    before = _token_actor.set(f"API token “{name}”")
    try:
        yield
    finally:
        _token_actor.reset(before)


def token_actor() -> str:
    """The name in histories of the API token that is acting, or "" if none is."""
    return _token_actor.get()


def record(*, user: User | None, subject: Subject, action: str, text: str) -> AuditEntry:
    entry = _entry(user, subject, action, text)
    entry.save()
    return entry


def record_all(texts: Iterable[tuple[Subject, str]], *, user: User | None, action: str) -> None:
    """Record one action on many subjects, in one query."""
    AuditEntry.objects.bulk_create(_entry(user, subject, action, text) for subject, text in texts)


def _entry(user: User | None, subject: Subject, action: str, text: str) -> AuditEntry:
    return AuditEntry(
        user=user,
        actor=str(user) if user else token_actor() or NO_USER,
        action=action,
        text=clean(text),
        **columns(subject),
    )


def record_renaming(user: User, *, by: User) -> None:
    """Logs a change of username or name, if there is one. Call it before the user is saved."""
    stored = User.objects.filter(pk=user.pk).first()
    if stored and str(stored) != str(user):
        record(user=by, subject=user.subject, action="renamed", text=f"Renamed {stored} to {user}.")
