"""Checks what an account's credentials are allowed to do, by calling Amazon."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import timedelta

from django.utils import timezone

from sellerhub.accounts import clients
from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.spapi import cancel_feed, errors, feeds, orders, sellers, vendor
from sellerhub.spapi.client import Client
from sellerhub.spapi.regions import MARKETPLACES
from sellerhub.spapi.tokens import Credentials
from sellerhub.text import clean

NO_SUCH_ORDER = "000-0000000-0000000"
RECENT = timedelta(minutes=5)
ROLES = {"seller": "Inventory and Order Tracking", "vendor": "Amazon Fulfillment"}


def give_role(kind: str) -> str:
    """Return the instructions for adding the Amazon role that this kind of account needs."""
    return (
        f"give the app the role {ROLES[kind]}, authorise it again and enter the new refresh token"
    )


def _reads_orders(client: Client, kind: str) -> bool:
    """Whether the credentials may read orders.

    A 404 for a made-up order id proves that they may.
    """
    try:
        with suppress(errors.NotFound, errors.InvalidInput):
            if kind == Account.Kind.SELLER:
                orders.get_order(client, NO_SUCH_ORDER)
            else:
                now = timezone.now()
                next(vendor.list_orders(client, "created", now - RECENT, now), None)
    except errors.AccessDenied:
        return False
    return True


def check_access(account: Account) -> None:
    """Raise Problem unless Amazon issues a new token for the account and lets it read orders.

    The result is stored on the account, for Connections. An outage says nothing about the
    credentials, so it is not stored.
    """
    # Store the result only if nobody has replaced the credentials during the check.
    row = Account.objects.filter(pk=account.pk, sealed_refresh_token=account.sealed_refresh_token)
    try:
        client = clients.quick_client_for(account)
        client.check_credentials()
        if not _reads_orders(client, account.kind):
            raise Problem(
                f"Amazon does not let {account} read orders: check that it is a {account.kind} in "
                f"{account.get_region_display()}, {give_role(account.kind)}."
            )
    except Problem as problem:
        if not is_outage(problem):
            row.update(access_problem=clean(str(problem)))
        raise
    row.update(access_problem="")


def is_outage(problem: Problem) -> bool:
    return isinstance(problem, errors.SpApiError) and not isinstance(problem, errors.NotAuthorised)


def region_with_orders(
    credentials: Credentials, regions: Iterable[str], *, kind: str, sandbox: bool = False
) -> str:
    """Return the first region in which these credentials may read orders, or "".

    Amazon gives the same error for a wrong region as for a missing role.
    """
    for region in regions:
        draft = Account(kind=kind, region=region, sandbox=sandbox)
        client = clients.client_with(credentials, draft, deadline=clients.SHORT_DEADLINE_SECONDS)
        try:
            if _reads_orders(client, kind):
                return region
        except errors.NotAuthorised:
            raise
        except errors.SpApiError:
            return region  # do not reject credentials because of an outage
    return ""


def is_denied_cancelling(account: Account) -> bool:
    """Whether Amazon denies this seller the feed that cancels orders.

    An app with only the Amazon Fulfillment role can read orders, but cannot send that feed.
    """
    client = clients.quick_client_for(account)
    try:
        next(feeds.created_since(client, cancel_feed.FEED_TYPE, timezone.now() - RECENT), None)
    except errors.SpApiError as error:
        return isinstance(error, errors.AccessDenied)
    return False


def find_marketplaces(account: Account) -> None:
    found = sellers.marketplace_ids(clients.quick_client_for(account))
    account.marketplace_ids = [one for one in found if one in MARKETPLACES]
    account.save(update_fields=["marketplace_ids"])
