"""The one-time link that creates the first user, so that no default password ever exists."""

import secrets

from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse

from sellerhub.outside import digest
from sellerhub.staff.models import Invitation, User


def invite() -> str | None:
    """The path of a new link, or None once there is a user. Earlier links stop working."""
    token = secrets.token_urlsafe(32)
    with transaction.atomic():
        Invitation.objects.all().delete()
        if User.objects.exists():
            return None
        Invitation.objects.create(token_hash=digest(token))
    return reverse("welcome", args=[token])


def _invitations(token: str) -> QuerySet[Invitation]:
    return Invitation.objects.filter(token_hash=digest(token))


def is_valid(token: str) -> bool:
    return _invitations(token).exists() and not User.objects.exists()


def accept(token: str, user: User) -> bool:
    """Save the user as an administrator, unless someone else has just used the link."""
    with transaction.atomic():
        deleted, _ = _invitations(token).delete()
        if deleted:
            user.is_staff = user.is_superuser = True
            user.save()
    return bool(deleted)
