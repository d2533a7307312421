"""One-time links for choosing a password, so that none is a default or known to anyone else."""

import secrets
from datetime import timedelta

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from sellerhub.staff.models import Invitation, User
from sellerhub.text import digest

LIFETIME = timedelta(days=3)


def invite(user: User | None = None) -> str | None:
    """Return the path of a link that sets the user's password. Earlier links stop working.

    With no user, the link creates the first user. Returns None if a user already exists.
    """
    token = secrets.token_urlsafe(32)
    with transaction.atomic():
        Invitation.objects.filter(user=user).delete()
        if user is None and User.objects.exists():
            return None
        Invitation.objects.create(token_hash=digest(token), user=user)
    return reverse("welcome", args=[token])


def find(token: str) -> Invitation | None:
    found = Invitation.objects.filter(token_hash=digest(token)).select_related("user").first()
    if found and found.user:
        is_fresh = timezone.now() - found.created_at < LIFETIME
        return found if is_fresh and found.user.is_active else None
    return None if User.objects.exists() else found


def accept(invitation: Invitation, user: User) -> bool:
    """Use up the link and save the user.

    Return False if someone else has just used it. The first user becomes an administrator.
    """
    with transaction.atomic():
        deleted, _ = Invitation.objects.filter(pk=invitation.pk).delete()
        if deleted:
            if invitation.user is None:
                user.is_staff = user.is_superuser = True
            user.save()
    return bool(deleted)
