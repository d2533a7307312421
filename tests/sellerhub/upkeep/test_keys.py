"""Rotating the encryption key."""

import pytest

from sellerhub.accounts import clients, vault
from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.upkeep import keys
from tests.support import kibo
from tests.support.commands import run


def opened():
    return {(str(one), one.column): vault.unseal(one.sealed) for one in keys.secrets()}


def test_after_a_rotation_the_new_key_alone_opens_everything(seller):
    kibo.add_tenant()
    before, (old,), in_a_backup = opened(), vault.keys(), seller.sealed_refresh_token
    assert {owner.split()[0] for owner, _ in before} == {"account", "application", "tenant"}
    assert f"Encrypted {len(before)} credentials" in run("rotate_key")
    assert vault.unseal(in_a_backup)

    assert "Dropped 1 old key" in run("rotate_key", "--drop-old")
    assert old not in vault.key_file().read_text()
    assert vault.key_file().stat().st_mode & 0o077 == 0
    assert opened() == before
    clients.client_for(Account.objects.get(pk=seller.pk)).check_credentials()
    with pytest.raises(vault.CannotDecrypt):
        vault.unseal(in_a_backup)


def test_keys_from_the_environment_rotate_in_steps(seller, settings):
    before, (old,), new = opened(), vault.keys(), vault.new_key()
    settings.ENCRYPTION_KEYS = [old]
    with pytest.raises(Problem, match="put a new key"):
        run("rotate_key")
    settings.ENCRYPTION_KEYS = [new, old]
    assert "Encrypted 2 credentials" in run("rotate_key")
    settings.ENCRYPTION_KEYS = [new]
    assert opened() == before


def test_nothing_is_rotated_while_a_credential_cannot_be_read(seller):
    vault.key_file().write_text(wrong := vault.new_key())
    with pytest.raises(Problem, match=rf"account {seller.pk} \(shop\).* nothing was changed"):
        run("rotate_key")
    assert vault.keys() == [wrong]
    vault.key_file().write_text("")
    with pytest.raises(Problem, match="key is damaged"):
        run("rotate_key")
