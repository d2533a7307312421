"""How alerts, submissions and audit entries name what they are about, without knowing its app."""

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
    """Each concrete model adds its own `account`, with no index: SQLite would choose that one."""

    account_id: int | None
    subject_kind = models.CharField(max_length=32)
    subject_key = KeyField(db_index=True)

    class Meta:
        abstract = True

    @property
    def subject(self) -> Subject:
        return Subject(self.account_id, self.subject_kind, self.subject_key)


def columns(subject: Subject) -> dict[str, object]:
    return dict(zip(("account_id", "subject_kind", "subject_key"), subject, strict=True))
