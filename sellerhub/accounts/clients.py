"""Builds the API client for an account.

The URLs that credentials are sent to come from the settings or the account's region, never from
user input.
"""

from django.conf import settings

from sellerhub.accounts import vault
from sellerhub.accounts.limits import SharedLimiter
from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.spapi import regions
from sellerhub.spapi.client import DEADLINE_SECONDS, Client
from sellerhub.spapi.tokens import Credentials

# The deadline of a call made while someone waits for the page or command.
SHORT_DEADLINE_SECONDS = 10.0


def client_with(
    credentials: Credentials, account: Account, *, deadline: float = DEADLINE_SECONDS
) -> Client:
    """Return a client that uses the given credentials, which need not be stored yet."""
    return Client(
        credentials=credentials,
        api_url=settings.SPAPI_URL or regions.api_url(account.region, sandbox=account.sandbox),
        token_url=settings.LWA_URL or regions.TOKEN_URL,
        limiter=SharedLimiter(
            f"account {account.pk}", f"app {account.application_id} {account.region}"
        ),
        deadline=deadline,
    )


def require_connected(account: Account) -> None:
    if account.application_id is None:
        raise Problem(
            f"{account} is offline, so nothing goes to Amazon: "
            "enter its credentials on Connections, or by add_account."
        )
    if not account.active:
        raise Problem(f"{account} is paused, so nothing goes to Amazon: resume it on Connections.")


def client_for(account: Account, *, deadline: float = DEADLINE_SECONDS) -> Client:
    """Return a client that uses the account's stored credentials."""
    require_connected(account)
    assert account.application
    credentials = Credentials(
        account.application.client_id,
        vault.unseal(account.application.sealed_secret),
        vault.unseal(account.sealed_refresh_token),
        vault.unseal(account.application.sealed_previous_secret),
    )
    return client_with(credentials, account, deadline=deadline)


def quick_client_for(account: Account) -> Client:
    return client_for(account, deadline=SHORT_DEADLINE_SECONDS)
