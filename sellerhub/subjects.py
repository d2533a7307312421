"""Subjects: what an alert, a submission or an audit entry is about, such as an order or a PO.

A subject is an account, a kind and a key, so these apps need not import the app that owns it.
"""

from typing import NamedTuple, Self

from django.db import models

from sellerhub.db import KeyField


class Subject(NamedTuple):
    account_id: int | None
    kind: str
    key: str


class SubjectQuerySet(models.QuerySet):
    def about(self, subject: Subject) -> Self:
        return self.filter(
            account=subject.account_id, subject_kind=subject.kind, subject_key=subject.key
        )


class AboutSubject(models.Model):
    """The base of models that refer to a subject.

    Each adds its own `account` field, without an index: SQLite would prefer that index to the one
    on `subject_key`.
    """

    account_id: int | None
    subject_kind = models.CharField(max_length=32)
    subject_key = KeyField(db_index=True)

    class Meta:
        abstract = True

    @property
    def subject(self) -> Subject:
        return Subject(self.account_id, self.subject_kind, self.subject_key)


def columns(subject: Subject) -> dict[str, object]:
    """Return the subject as keyword arguments for an AboutSubject model."""
    return dict(zip(("account_id", "subject_kind", "subject_key"), subject, strict=True))
