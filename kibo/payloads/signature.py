"""Checks Kibo's signature on a delivery.

Despite the header's name, the signature is plain SHA-256 hashing, not an HMAC.
"""

import base64
import hashlib
import hmac
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime

from django.db import models

HEADER = "x-vol-hmac-sha256"
TOLERANCE = timedelta(seconds=180)  # as in Kibo's own SDKs


class Refusal(models.TextChoices):
    """Why a delivery was refused."""

    UNSIGNED = "unsigned", "it had no signature or no date"
    WRONG = "wrong", "its signature was wrong"
    STALE = "stale", "its date was more than 3 minutes from this machine's clock"


def _hashed(data: bytes) -> bytes:
    return base64.b64encode(hashlib.sha256(data).digest())


def sign(secret: str, date: str, body: bytes) -> str:
    key = _hashed((secret + secret).encode())
    return _hashed(key + date.encode(errors="replace") + body).decode()


def parse_date(text: str) -> datetime | None:
    """Parse an HTTP date, or return None."""
    try:
        moment = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def refusal(
    *, secret: str, date: str, body: bytes, signature: str, now: datetime
) -> Refusal | None:
    """Return why a delivery must be refused, or None if it is genuine and recent.

    The signature covers the date, so the date is checked only once the signature is right.
    """
    if not (date and signature):
        return Refusal.UNSIGNED
    expected = sign(secret, date, body).encode()
    if not hmac.compare_digest(expected, signature.strip().encode(errors="replace")):
        return Refusal.WRONG
    signed_at = parse_date(date)
    return None if signed_at and abs(now - signed_at) <= TOLERANCE else Refusal.STALE
