"""Users, their past passwords and invitations, and the audit log."""

import zoneinfo
from typing import Any

from django.contrib.auth.models import AbstractUser
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone

from sellerhub import scope
from sellerhub.staff.account_limits import LimitedToAccounts
from sellerhub.staff.roles import Role
from sellerhub.subjects import AboutSubject, Subject, SubjectQuerySet
from sellerhub.text import KEY_LENGTH

NO_USER = "SellerHub"
# Histories show these names for automatic actions, so no user may have them.
RESERVED_USERNAMES = (NO_USER, "Amazon", "Kibo")


def find_zone(name: str) -> zoneinfo.ZoneInfo | None:
    try:
        return zoneinfo.ZoneInfo(name) if name else None
    except (ValueError, OSError, zoneinfo.ZoneInfoNotFoundError):
        return None


def validate_zone(name: str) -> None:
    if not find_zone(name):
        raise ValidationError("Use a name like Europe/Paris.")


@scope.exempt("People sign in before any limit is known.")
class User(AbstractUser, LimitedToAccounts):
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
    session_version = models.PositiveIntegerField(
        default=0,
        editable=False,
        help_text="Rises when the user is switched off or on, which ends their sessions.",
    )

    def __str__(self) -> str:
        """Starts with the username, because people can change their own name to anything."""
        name = self.get_full_name()
        return f"{self.username} ({name})" if name else self.username

    def save(self, **options: Any) -> None:
        """Switching a user off or on ends their sessions and one-time links for good."""
        if self.pk and options.get("update_fields") is None:
            switched = User.objects.filter(pk=self.pk).exclude(is_active=self.is_active)
            if stored := switched.first():
                self.session_version = stored.session_version + 1
                Invitation.objects.filter(user=self).delete()
        super().save(**options)

    def get_session_auth_hash(self) -> str:
        of_password = super().get_session_auth_hash()
        return f"{of_password}-{self.session_version}" if self.session_version else of_password

    def clean(self) -> None:
        super().clean()
        if refusal := self.username_error():
            raise ValidationError({"username": refusal})

    def username_error(self) -> str:
        """Return why the username could be mistaken for another, or "" if it is acceptable.

        A username that is already stored for this user is always accepted.
        """
        # Compared in Python, because SQLite ignores case for ASCII letters only.
        taken = dict(User.objects.values_list("pk", "username"))
        if self.username == taken.pop(self.pk, None):
            return ""
        if self.username in RESERVED_USERNAMES:
            return f"The name {self.username} is reserved for automatic actions: choose another."
        for other in taken.values():
            if other.casefold() == self.username.casefold():
                return f"The username {other} already exists: choose another."
        return ""

    @property
    def subject(self) -> Subject:
        return Subject(None, "user", self.username[:KEY_LENGTH])

    @property
    def role_in_force(self) -> str:
        """A superuser is an administrator, whatever `role` says."""
        return Role.ADMINISTRATOR if self.is_superuser else self.role

    @role_in_force.setter
    def role_in_force(self, role: str) -> None:
        self.is_staff = self.is_superuser = role == Role.ADMINISTRATOR
        self.role = Role.OPERATOR if self.is_superuser else role

    @property
    def account_ids(self) -> scope.Ids | None:
        """An administrator sees every account, whatever is stored."""
        return None if self.is_superuser else super().account_ids

    @property
    def may_operate(self) -> bool:
        """Whether pages offer this person the controls that change something."""
        return self.role_in_force in (Role.OPERATOR, Role.ADMINISTRATOR)

    @property
    def may_scan(self) -> bool:
        return self.role_in_force != Role.VIEWER


def name_in_history(actor: str, user: User | None) -> str:
    """The name to show for something that was stored with `actor` as the name of `user`.

    It adds the username where `actor` lacks it: the user has been renamed since, or an earlier
    version stored only the name that they had chosen.
    """
    if user is None or actor == user.username or actor.startswith(f"{user.username} ("):
        return actor
    return f"{user.username} (as {actor})"


@scope.exempt("It belongs to a person.")
class PastPassword(models.Model):
    user = models.ForeignKey(User, models.CASCADE)
    hash = models.CharField(max_length=128, editable=False)
    set_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"Password of {self.set_at:%Y-%m-%d}"


@scope.exempt("It belongs to a person.")
class Invitation(models.Model):
    """A one-time link that sets a user's password, or creates the first. Only its hash is kept."""

    user = models.ForeignKey(User, models.CASCADE, null=True, blank=True)
    token_hash = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"Invitation of {self.created_at:%Y-%m-%d %H:%M}"


@scope.by("account")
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
        return f"{self.who}: {self.text}"

    @property
    def who(self) -> str:
        return name_in_history(self.actor, self.user)
