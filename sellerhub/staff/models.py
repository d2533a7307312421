import zoneinfo

from django.contrib.auth.models import AbstractUser
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone

from sellerhub.staff.subjects import AboutSubject, SubjectQuerySet


def find_zone(name: str) -> zoneinfo.ZoneInfo | None:
    try:
        return zoneinfo.ZoneInfo(name) if name else None
    except (ValueError, OSError, zoneinfo.ZoneInfoNotFoundError):
        return None


def validate_zone(name: str) -> None:
    if not find_zone(name):
        raise ValidationError("Use a name like Europe/Paris.")


class User(AbstractUser):
    time_zone = models.CharField(
        max_length=64,
        blank=True,
        validators=[validate_zone],
        help_text="Left empty, times follow the browser's zone.",
    )

    def __str__(self) -> str:
        return self.get_full_name() or self.username


class Invitation(models.Model):
    """A one-time link that creates the first user. Only its hash is kept."""

    token_hash = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"Invitation of {self.created_at:%Y-%m-%d %H:%M}"


class AuditEntry(AboutSubject):
    at = models.DateTimeField(default=timezone.now, db_index=True)
    account = models.ForeignKey("accounts.Account", models.SET_NULL, null=True, blank=True)
    user = models.ForeignKey(User, models.SET_NULL, null=True, blank=True)
    actor = models.TextField(help_text="The user's name at the time, which outlives the user.")
    action = models.CharField(max_length=32)
    text = models.TextField()

    objects = SubjectQuerySet.as_manager()

    class Meta:
        verbose_name_plural = "audit entries"

    def __str__(self) -> str:
        return f"{self.actor}: {self.text}"
