"""The tokens that shipping software asks with. Only their hashes are kept."""

import secrets
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from seller_orders.models import ApiToken
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.text import digest

PREFIX = "shub_"
USE_NOTED_EVERY = timedelta(minutes=1)


def issue(name: str, *, user: User) -> str:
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


def recognise(secret: str) -> ApiToken | None:
    row, now = ApiToken.objects.filter(token_hash=digest(secret), revoked_at=None), timezone.now()
    token = row.first()
    if token and (not token.used_at or now - token.used_at > USE_NOTED_EVERY):
        row.update(used_at=now)
    return token
