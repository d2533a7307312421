"""One-time links, so that no password is ever a default or known to a second person."""

import secrets
from datetime import timedelta

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from sellerhub.staff.models import Invitation, User
from sellerhub.text import digest

LIFETIME = timedelta(days=3)


def invite(user: User | None = None) -> str | None:
    """The path of a link that sets the user's password. Earlier links stop working.

    Without a user it creates the first one, and is None if there is one already.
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
    """Save the user, unless someone else has just used the link. The first is an administrator."""
    with transaction.atomic():
        deleted, _ = Invitation.objects.filter(pk=invitation.pk).delete()
        if deleted:
            if invitation.user is None:
                user.is_staff = user.is_superuser = True
            user.save()
    return bool(deleted)
