"""Time-based codes from an authenticator app, and recovery codes for when it is lost."""

import base64
import secrets
from urllib.parse import quote

from django.db import transaction
from django_otp.oath import TOTP  # type: ignore[import-untyped]

from sellerhub.access.models import SecondFactor
from sellerhub.accounts import vault
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.text import digest

RECOVERY_CODES = 10


def new_key() -> str:
    return base64.b32encode(secrets.token_bytes(20)).decode()


def address(user: User, key: str) -> str:
    """Return the otpauth:// URL that the QR code holds."""
    return f"otpauth://totp/SellerHub:{quote(user.username)}?secret={key}&issuer=SellerHub"


def _normalised(code: str) -> str:
    return "".join(code.replace("-", " ").split()).lower()


def matching_time_step(key: str, code: str, *, after: int = -1) -> int | None:
    """Return the 30-second time step that the code is valid for, or None if the code is wrong.

    The app's clock may be one step off. Only steps later than `after` are accepted.
    """
    code, totp = _normalised(code), TOTP(base64.b32decode(key))
    is_code = len(code) == 6 and code.isascii() and code.isdecimal()
    return totp.t() if is_code and totp.verify(int(code), tolerance=1, min_t=after + 1) else None


def enrol(user: User, key: str, step: int) -> list[str]:
    """Turn the second factor on, and return the recovery codes. Only their hashes are stored."""
    codes = ["-".join(secrets.token_hex(2) for _ in range(5)) for _ in range(RECOVERY_CODES)]
    hashes = [digest(_normalised(code)) for code in codes]
    values = {"sealed_key": vault.seal(key), "last_step": step, "recovery_hashes": hashes}
    with transaction.atomic():
        SecondFactor.objects.update_or_create(user=user, defaults=values)
        text = "Set up a second factor."
        audit.record(user=user, subject=user.subject, action="second_factor", text=text)
    return codes


@transaction.atomic
def use(user: User, code: str) -> bool:
    """Check an authenticator code or a recovery code. A correct code cannot be used again."""
    factor = SecondFactor.objects.select_for_update().filter(user=user).first()
    if factor is None:
        return False
    if (hashed := digest(_normalised(code))) in factor.recovery_hashes:
        factor.recovery_hashes.remove(hashed)
        text = f"Used a recovery code; {len(factor.recovery_hashes)} are left."
        audit.record(user=user, subject=user.subject, action="second_factor", text=text)
    elif step := matching_time_step(vault.unseal(factor.sealed_key), code, after=factor.last_step):
        factor.last_step = step
    else:
        return False
    factor.save()
    return True


def has_recovery_code(user: User, code: str) -> bool:
    factor = SecondFactor.objects.filter(user=user).first()
    return factor is not None and digest(_normalised(code)) in factor.recovery_hashes


def is_set_up(user: User) -> bool:
    return SecondFactor.objects.filter(user=user).exists()


@transaction.atomic
def remove(user: User, *, by: User | None) -> None:
    if SecondFactor.objects.filter(user=user).delete()[0]:
        text = f"Removed the second factor of {user}."
        audit.record(user=by, subject=user.subject, action="second_factor", text=text)
