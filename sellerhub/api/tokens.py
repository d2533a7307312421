"""Issuing, revoking and finding API tokens. Only their hashes are stored."""

import secrets
from collections.abc import Collection
from contextlib import suppress
from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from sellerhub.accounts.models import Account
from sellerhub.api.models import Scope, Token
from sellerhub.db import TRANSIENT_ERRORS, waiting_at_most
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.text import digest

PREFIX = "shub_"
USED_AT_INTERVAL = timedelta(minutes=1)


def issue(
    name: str,
    scopes: Collection[str],
    *,
    accounts: Collection[Account] = (),
    user: User | None,
) -> str:
    """Create a token and return its secret. Without accounts it sees all, later ones too."""
    secret = PREFIX + secrets.token_urlsafe(32)
    with transaction.atomic():
        token = Token.objects.create(
            name=name,
            token_hash=digest(secret),
            scopes=[one for one in Scope.values if one in scopes],
            sees_all_accounts=not accounts,
        )
        token.accounts.set(accounts)
        text = f"Issued {name}. Scopes: {', '.join(token.scopes)}. Sees: {token.accounts_in_words}."
        audit.record(user=user, subject=token.subject, action="issued", text=text)
    return secret


def revoke(token: Token, *, user: User) -> None:
    with transaction.atomic():
        if Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
            text = f"Revoked {token}."
            audit.record(user=user, subject=token.subject, action="revoked", text=text)


def listed() -> QuerySet[Token]:
    return Token.objects.order_by("-pk").prefetch_related("accounts")


def valid(secret: str) -> QuerySet[Token]:
    """The token with this secret, unless it is revoked."""
    return Token.objects.filter(token_hash=digest(secret), revoked_at=None)


def authenticate(secret: str) -> Token | None:
    """Return the valid token with this secret, if any, and record that it was used."""
    row, now = valid(secret), timezone.now()
    token = row.first()
    if token and (not token.used_at or now - token.used_at > USED_AT_INTERVAL):
        with suppress(*TRANSIENT_ERRORS), waiting_at_most(0):  # a later request will record it
            row.update(used_at=now)
    return token
