"""Adding accounts, and storing their credentials."""

import pytest
from cryptography.fernet import Fernet
from django.core import serializers

from sellerhub.accounts import clients, vault
from sellerhub.accounts.models import Account, Application
from sellerhub.errors import Problem
from sellerhub.runtime.demo import free_port
from tests.support import accounts
from tests.support.commands import run

pytestmark = pytest.mark.django_db
ADD = ("add_account", "shop", "--kind=seller", "--region=na", f"--partner-id={accounts.SELLER_ID}")


@pytest.fixture
def secrets(amazon, monkeypatch):
    given = accounts.credentials(amazon, "seller", accounts.SELLER_ID)
    for name, value in accounts.variables(given).items():
        monkeypatch.setenv(name, f" {value}\n")
    return given


def test_credentials_are_encrypted_and_never_shown(secrets, staff):
    shown = [run(*ADD)]
    account = Account.objects.get()
    shown.append(serializers.serialize("json", [account, account.application]))
    shown.append(repr(clients.client_for(account)))
    for url in (f"account/{account.pk}", f"application/{account.application_id}"):
        shown.append(staff.get(f"/admin/accounts/{url}/change/").text)
        assert "gAAAA" not in shown[-1]
    for secret in (secrets.client_secret, secrets.refresh_token):
        assert secret not in "".join(shown)
    assert clients.client_for(account).credentials == secrets


@pytest.mark.parametrize(
    ("variable", "value", "words"),
    [
        ("LWA_CLIENT_SECRET", "wrong-secret", "refused the client id or client secret"),
        ("LWA_REFRESH_TOKEN", "wrong-token", "refused the refresh token"),
        ("LWA_REFRESH_TOKEN", "wrong\u200btoken", "copy it again"),
        ("LWA_CLIENT_ID", "", "set LWA_CLIENT_ID"),
    ],
)
def test_wrong_credentials_store_nothing_and_are_not_echoed(
    variable, value, words, secrets, monkeypatch
):
    monkeypatch.setenv(variable, value)
    with pytest.raises(Problem, match=words) as raised:
        run(*ADD)
    assert "wrong" not in str(raised.value)
    assert not Application.objects.exists()


def test_credentials_are_kept_with_a_warning_when_amazon_cannot_be_reached(secrets, settings):
    settings.LWA_URL = f"http://127.0.0.1:{free_port()}"
    assert "saved unchecked" in run(*ADD)
    assert Account.objects.get().is_connected


def test_repeating_it_connects_an_offline_account_but_never_changes_what_it_is(secrets):
    assert run(*ADD, "--offline") == "Added shop (seller, na, offline).\n"
    assert run(*ADD) == "Updated shop (seller, na).\n"
    assert "keeps its credentials" in run(*ADD, "--offline")
    for change in ("--kind=vendor", "--region=eu", "--partner-id=A2OTHER"):
        with pytest.raises(Problem, match="already exists"):
            run(*ADD, change)


@pytest.mark.parametrize("name", ["twin", " ", "x" * 101, "a\nb"])
def test_a_bad_name_or_a_second_account_for_one_seller_is_refused(name):
    accounts.offline()
    with pytest.raises(Problem):
        accounts.offline(name, partner_id=accounts.SELLER_ID if name == "twin" else "")
    assert Account.objects.count() == 1


@pytest.mark.parametrize("spelling", ["a1exampleseller", "amzn1.merchant.o.A1EXAMPLESELLER"])
def test_another_spelling_of_a_seller_id_is_the_same_seller(spelling):
    accounts.offline()
    with pytest.raises(Problem, match="shop has this partner id"):
        accounts.offline("twin", partner_id=spelling)


def test_one_amazon_account_under_two_names_is_warned_of(secrets):
    run(*ADD)
    assert "same refresh token" in run("add_account", "twin", "--kind=seller", "--region=na")


def test_a_lost_key_is_named_and_an_older_key_still_opens(seller, settings):
    old, new = (Fernet.generate_key().decode() for _ in range(2))
    settings.ENCRYPTION_KEYS = [old]
    with pytest.raises(Problem, match="cannot be decrypted: put back"):
        clients.client_for(seller)
    sealed = vault.seal("secret")
    settings.ENCRYPTION_KEYS = [new, old]
    assert vault.unseal(sealed) == "secret"


def test_the_admin_keeps_a_secret_that_is_left_empty(seller, staff):
    url = f"/admin/accounts/account/{seller.pk}/change/"
    form = {"name": "renamed", "region": "na", "application": seller.application_id, "active": "on"}
    for typed, kept in (("", vault.unseal(seller.sealed_refresh_token)), ("new", "new")):
        assert staff.post(url, {**form, "refresh_token": typed}).status_code == 302
        assert vault.unseal(Account.objects.get().sealed_refresh_token) == kept
