"""Rotated client secrets. They arrive in a notification, and must not stay in its body."""

import re
from datetime import timedelta

from django.db.models import Q
from django.utils import timezone

from notifications.envelope import Envelope
from sellerhub.accounts import vault
from sellerhub.accounts.models import Application

TYPE = "APPLICATION_OAUTH_CLIENT_NEW_SECRET"
BACKLOG = timedelta(hours=1)
EXPIRY_TYPE = "APPLICATION_OAUTH_CLIENT_SECRET_EXPIRY"

# On the raw text, so that it also works inside SNS's escaping and in a body that is cut short.
_SECRET = re.compile(r'(newClientSecret\\*"\s*:\s*\\*")(?:[^"\\]|\\++[^"\\])*', re.IGNORECASE)


def blank(body: str) -> str:
    if "newclientsecret" not in body.lower():  # far quicker than the pattern
        return body
    return _SECRET.sub(r"\1", body)


def save(envelope: Envelope) -> None:
    news = envelope.payload["applicationOAuthClientNewSecret"]
    client_id, secret = news["clientId"].key(), news["newClientSecret"].text()
    if not client_id or not secret:
        return
    expires_at = news["newClientSecretExpiryTime"].time()
    application, _ = Application.objects.select_for_update().get_or_create(client_id=client_id)
    held_until = application.secret_expires_at
    if held_until and expires_at and held_until >= expires_at:
        return  # a repeat, or an older rotation that arrived late
    now, changed_at = timezone.now(), application.secret_changed_at
    if application.sealed_secret and expires_at and expires_at < now:
        # From an old file or backlog: it must not take the place of one that works.
        application.sealed_previous_secret = application.sealed_previous_secret or vault.seal(
            secret
        )
        application.save()
        return
    # Rotations that arrive together are a backlog, and the secret from before them stays at hand.
    if not (held_until and changed_at and now - changed_at < BACKLOG):
        application.sealed_previous_secret = application.sealed_secret
    application.sealed_secret = vault.seal(secret)
    application.secret_changed_at = now
    application.secret_expires_at = expires_at
    application.save()


def note_expiry(envelope: Envelope) -> None:
    """Amazon's warning is about the secret of its time, not about one that has replaced it."""
    news = envelope.payload["applicationOAuthClientSecretExpiry"]
    if expires_at := news["clientSecretExpiryTime"].time():
        Application.objects.filter(
            Q(secret_changed_at=None)
            | Q(secret_changed_at__lt=envelope.event_time or timezone.now()),
            Q(secret_expires_at=None) | Q(secret_expires_at__lt=expires_at),
            client_id=news["clientId"].key(),
        ).update(secret_expires_at=expires_at)
