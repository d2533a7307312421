"""Encryption of credentials at rest. The key lives outside the database."""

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


def _cipher() -> MultiFernet:
    keys = settings.ENCRYPTION_KEYS or [
        datafolder.read_or_create_key(
            settings.DATA_DIR / KEY_FILE, lambda: Fernet.generate_key().decode()
        )
    ]
    try:
        return MultiFernet([Fernet(key.strip()) for key in keys])
    except ValueError:
        raise Problem(
            f"The encryption key is damaged: {KEY_FILE} and each of SELLERHUB_ENCRYPTION_KEYS "
            "must hold 32 bytes in URL-safe base64."
        ) from None


def seal(secret: str) -> str:
    return _cipher().encrypt(secret.encode()).decode() if secret else ""


def unseal(sealed: str) -> str:
    if not sealed:
        return ""
    # A new key made here would only hide that the real one is missing.
    if not settings.ENCRYPTION_KEYS and not (settings.DATA_DIR / KEY_FILE).exists():
        raise CannotDecrypt
    try:
        return _cipher().decrypt(sealed).decode()
    except InvalidToken:
        raise CannotDecrypt from None
