"""Issuing, revoking and checking the tokens for the verdict API. Only hashes are stored."""

import secrets
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from seller_orders.models import ApiToken
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.text import digest

PREFIX = "shub_"
USED_AT_INTERVAL = timedelta(minutes=1)


def issue(name: str, *, user: User) -> str:
    """Create a token and return its secret."""
    secret = PREFIX + secrets.token_urlsafe(32)
    with transaction.atomic():
        token = ApiToken.objects.create(name=name, token_hash=digest(secret))
        audit.record(user=user, subject=token.subject, action="issued", text=f"Issued {name}.")
    return secret


def revoke(token: ApiToken, *, user: User) -> None:
    with transaction.atomic():
        if ApiToken.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
            text = f"Revoked {token}."
            audit.record(user=user, subject=token.subject, action="revoked", text=text)


def authenticate(secret: str) -> ApiToken | None:
    """Return the valid token with this secret, if any, and record that it was used."""
    row, now = ApiToken.objects.filter(token_hash=digest(secret), revoked_at=None), timezone.now()
    token = row.first()
    if token and (not token.used_at or now - token.used_at > USED_AT_INTERVAL):
        row.update(used_at=now)
    return token
