"""Encrypts ("seals") and decrypts ("unseals") stored credentials.

The keys are kept outside the database. The first key encrypts, and any of them can decrypt.
"""

from collections.abc import Sequence
from pathlib import Path

from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from django.conf import settings

from sellerhub import datafolder
from sellerhub.errors import Problem

KEY_FILE = "encryption.key"


class CannotDecrypt(Problem):
    def __str__(self) -> str:
        return (
            f"The stored credentials cannot be decrypted: put back {KEY_FILE} in the data folder "
            "(or SELLERHUB_ENCRYPTION_KEYS), or enter the credentials again."
        )


def key_file() -> Path:
    return Path(settings.DATA_DIR, KEY_FILE)


def new_key() -> str:
    return Fernet.generate_key().decode()


def has_keys() -> bool:
    return bool(settings.ENCRYPTION_KEYS) or key_file().exists()


def keys() -> list[str]:
    """Return the encryption keys. They are read each time, so running processes see a rotation."""
    named: list[str] = settings.ENCRYPTION_KEYS
    return named or datafolder.read_or_create_key(key_file(), new_key).split()


def _cipher(encryption_keys: Sequence[str]) -> MultiFernet:
    try:
        return MultiFernet([Fernet(key.strip()) for key in encryption_keys])
    except ValueError:
        raise Problem(
            f"The encryption key is damaged: each line of {KEY_FILE} and each of "
            "SELLERHUB_ENCRYPTION_KEYS must hold 32 bytes in URL-safe base64."
        ) from None


def require_valid_keys() -> None:
    _cipher(keys())


def seal(secret: str) -> str:
    return _cipher(keys()).encrypt(secret.encode()).decode() if secret else ""


def unseal(sealed: str, *, first_key_only: bool = False) -> str:
    if not sealed:
        return ""
    # Do not let `keys` create a key here: that would hide that the real one is missing.
    if not has_keys():
        raise CannotDecrypt
    try:
        return _cipher(keys()[:1] if first_key_only else keys()).decrypt(sealed).decode()
    except InvalidToken:
        raise CannotDecrypt from None
