"""Saves the new client secrets that arrive in notifications, and keeps them out of the inbox."""

import re
from datetime import timedelta

from django.db.models import Q
from django.utils import timezone

from notifications.envelope import Envelope
from sellerhub.accounts import vault
from sellerhub.accounts.models import Application

TYPE = "APPLICATION_OAUTH_CLIENT_NEW_SECRET"
BACKLOG_WINDOW = timedelta(hours=1)
EXPIRY_TYPE = "APPLICATION_OAUTH_CLIENT_SECRET_EXPIRY"

# Matched on the raw text, so that it also works inside SNS's escaping and in a truncated body.
_SECRET = re.compile(r'(newClientSecret\\*"\s*:\s*\\*")(?:[^"\\]|\\++[^"\\])*', re.IGNORECASE)


def blank(body: str) -> str:
    """Remove a new client secret from a message body, before the body is stored."""
    if "newclientsecret" not in body.lower():  # far quicker than the pattern
        return body
    return _SECRET.sub(r"\1", body)


def save(envelope: Envelope) -> None:
    """Store a rotated secret on its app, unless a newer one is stored already."""
    content = envelope.payload["applicationOAuthClientNewSecret"]
    client_id, secret = content["clientId"].key(), content["newClientSecret"].text()
    if not client_id or not secret:
        return
    expires_at = content["newClientSecretExpiryTime"].time()
    application, _ = Application.objects.select_for_update().get_or_create(client_id=client_id)
    stored_expiry = application.secret_expires_at
    if stored_expiry and expires_at and stored_expiry >= expires_at:
        return  # a repeat, or an older rotation that arrived late
    now, changed_at = timezone.now(), application.secret_changed_at
    if application.sealed_secret and expires_at and expires_at < now:
        # An expired secret, from an old file or a backlog, must not replace one that works.
        application.sealed_previous_secret = application.sealed_previous_secret or vault.seal(
            secret
        )
        application.save()
        return
    # Rotations that arrive together are a backlog: the secret before them stays the fallback.
    if not (stored_expiry and changed_at and now - changed_at < BACKLOG_WINDOW):
        application.sealed_previous_secret = application.sealed_secret
    application.sealed_secret = vault.seal(secret)
    application.secret_changed_at = now
    application.secret_expires_at = expires_at
    application.save()


def note_expiry(envelope: Envelope) -> None:
    """Record when the app's secret expires, unless it was replaced after Amazon's warning."""
    content = envelope.payload["applicationOAuthClientSecretExpiry"]
    if expires_at := content["clientSecretExpiryTime"].time():
        Application.objects.filter(
            Q(secret_changed_at=None)
            | Q(secret_changed_at__lt=envelope.event_time or timezone.now()),
            Q(secret_expires_at=None) | Q(secret_expires_at__lt=expires_at),
            client_id=content["clientId"].key(),
        ).update(secret_expires_at=expires_at)
