"""Asking Amazon what an account's credentials can do."""

from contextlib import suppress
from datetime import timedelta

from django.utils import timezone

from sellerhub.accounts import clients
from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.spapi import errors, orders, sellers, vendor
from sellerhub.spapi.regions import MARKETPLACES

NO_SUCH_ORDER = "000-0000000-0000000"
_ROLES = {
    "seller": "Inventory and Order Tracking (or Amazon Fulfillment)",
    "vendor": "Amazon Fulfillment",
}


def require_orders_role(account: Account) -> None:
    """A 404 for an order that cannot exist proves the role as well as a 200 would."""
    client = clients.quick_client_for(account)
    try:
        with suppress(errors.NotFound, errors.InvalidInput):
            if account.kind == Account.Kind.SELLER:
                orders.get_order(client, NO_SUCH_ORDER)
            else:
                now = timezone.now()
                next(vendor.list_orders(client, "created", now - timedelta(minutes=5), now), None)
    except errors.AccessDenied:
        raise Problem(
            f"Amazon does not let {account} read orders: check that it is a {account.kind} in "
            f"{account.get_region_display()}, give the app the role {_ROLES[account.kind]}, "
            "authorise it again and enter the new refresh token."
        ) from None


def find_marketplaces(account: Account) -> None:
    found = sellers.marketplace_ids(clients.quick_client_for(account))
    account.marketplace_ids = [one for one in found if one in MARKETPLACES]
    account.save(update_fields=["marketplace_ids"])
