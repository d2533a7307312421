"""Rotating the encryption key, over every column whose name starts with `sealed_`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from django.apps import apps
from django.conf import settings
from django.db.models import Model

from sellerhub.accounts import vault
from sellerhub.errors import Problem
from sellerhub.upkeep import atomic_files

PREFIX = "sealed_"


@dataclass(frozen=True)
class Secret:
    """One encrypted value in the database."""

    model: type[Model]
    pk: object
    column: str
    sealed: str

    def __str__(self) -> str:
        owner = self.model._base_manager.filter(pk=self.pk).first()
        return f"{self.model._meta.verbose_name} {self.pk} ({owner or 'removed'})"

    def opens(self, *, first_key_only: bool = False) -> bool:
        try:
            vault.unseal(self.sealed, first_key_only=first_key_only)
        except Problem:
            return False
        return True


def secrets() -> Iterator[Secret]:
    for model in apps.get_models():
        for field in model._meta.concrete_fields:
            if field.name.startswith(PREFIX) and not model._meta.proxy:
                rows = model._base_manager.values_list("pk", field.name)
                yield from (Secret(model, pk, field.name, sealed) for pk, sealed in rows if sealed)


def unreadable() -> list[Secret]:
    return [secret for secret in secrets() if not secret.opens()]


def location() -> str:
    """Return where the keys are kept, for messages: the setting's name or the file's path."""
    return "SELLERHUB_ENCRYPTION_KEYS" if settings.ENCRYPTION_KEYS else str(vault.key_file())


def require_readable() -> None:
    if vault.has_keys():
        vault.require_valid_keys()
    if lost := unreadable():
        owners = ", ".join(dict.fromkeys(map(str, lost)))
        raise Problem(
            f"No key in {location()} opens the credentials of {owners}, so nothing was changed: "
            "put the key back, or enter those credentials again."
        )


def save(keys: Sequence[str]) -> None:
    with atomic_files.replacing(vault.key_file().resolve()) as file:
        file.write("".join(f"{key}\n" for key in keys).encode())


def reseal() -> int:
    """Re-encrypt every secret with the first key. It is safe to interrupt and run again."""
    done = 0
    for secret in secrets():
        if not secret.opens(first_key_only=True):
            # Conditional, so that a secret which someone has just replaced is not put back.
            row = secret.model._base_manager.filter(pk=secret.pk, **{secret.column: secret.sealed})
            done += row.update(**{secret.column: vault.seal(vault.unseal(secret.sealed))})
    return done
