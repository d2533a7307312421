import zoneinfo

from django.contrib.auth.models import AbstractUser
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone

from sellerhub.outside import KEY_LENGTH
from sellerhub.staff.roles import Role
from sellerhub.staff.subjects import AboutSubject, Subject, SubjectQuerySet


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

    role = models.CharField(
        max_length=16,
        choices=Role.choices[:-1],
        default=Role.OPERATOR,
        help_text="A superuser is an administrator, whatever this says.",
    )
    password_changed_at = models.DateTimeField(default=timezone.now, editable=False)

    def __str__(self) -> str:
        return self.get_full_name() or self.username

    @property
    def subject(self) -> Subject:
        return Subject(None, "user", self.username[:KEY_LENGTH])

    @property
    def standing(self) -> str:
        """The role in force."""
        return Role.ADMINISTRATOR if self.is_superuser else self.role

    @standing.setter
    def standing(self, role: str) -> None:
        self.is_staff = self.is_superuser = role == Role.ADMINISTRATOR
        self.role = Role.OPERATOR if self.is_superuser else role


class PastPassword(models.Model):
    user = models.ForeignKey(User, models.CASCADE)
    hash = models.CharField(max_length=128, editable=False)
    set_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"Password of {self.set_at:%Y-%m-%d}"


class Invitation(models.Model):
    """A one-time link that sets a user's password, or creates the first. Only its hash is kept."""

    user = models.ForeignKey(User, models.CASCADE, null=True, blank=True)
    token_hash = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"Invitation of {self.created_at:%Y-%m-%d %H:%M}"


class AuditEntry(AboutSubject):
    at = models.DateTimeField(default=timezone.now, db_index=True)
    account = models.ForeignKey(
        "accounts.Account", models.SET_NULL, null=True, blank=True, db_index=False
    )
    user = models.ForeignKey(User, models.SET_NULL, null=True, blank=True)
    actor = models.TextField(help_text="The user's name at the time, which outlives the user.")
    action = models.CharField(max_length=32)
    text = models.TextField()

    objects = SubjectQuerySet.as_manager()

    class Meta:
        verbose_name_plural = "audit entries"

    def __str__(self) -> str:
        return f"{self.actor}: {self.text}"
