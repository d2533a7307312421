"""Connecting an account to ShipStation, changing that connection, and ending it."""

from collections.abc import Sequence

from django.db import transaction
from django.utils import timezone
from django.utils.text import get_text_list

from sellerhub.accounts import vault
from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.staff import audit
from sellerhub.staff.models import User
from shipstation.api.client import Client
from shipstation.api.records import Store
from shipstation.holds import alerts, job
from shipstation.models import DEFAULT_TAG, Connection, Watch

LONGEST_SECRET = 200


def check_secret(text: str, label: str) -> str:
    if len(text) > LONGEST_SECRET or not all("!" <= one <= "~" and one != ":" for one in text):
        raise Problem(f"The {label} has characters that ShipStation's never have: copy it again.")
    return text


def require_seller(account: Account) -> None:
    if account.kind != Account.Kind.SELLER:
        raise Problem(f"{account} is not a seller account: ShipStation holds only sellers' orders.")


def connect(
    account: Account,
    key: str,
    secret: str,
    *,
    store_ids: Sequence[int] = (),
    tag_name: str = "",
    needs_store: bool = True,
    user: User | None = None,
) -> Connection:
    """Save the key, once ShipStation has accepted it. Without `store_ids`, use its Amazon stores.

    Without `needs_store` it is saved even if there are none, so that a page can offer the others.
    """
    require_seller(account)
    stored = Connection.objects.filter(account=account).first()
    tag_name = tag_name or (stored.tag_name if stored else DEFAULT_TAG)
    client = Client(check_secret(key, "API key"), check_secret(secret, "API secret"))
    stores = client.stores()
    chosen = sorted(set(store_ids)) or [store.id for store in stores if store.is_amazon]
    if unknown := set(chosen) - {store.id for store in stores}:
        raise Problem(f"ShipStation has no store {min(unknown)}: {_offer(stores)}.")
    if needs_store and not chosen:
        raise Problem(f"ShipStation has no Amazon store: {_offer(stores)}.")
    tag_id = client.tag_id(tag_name)
    with transaction.atomic():
        connection, is_new = Connection.objects.get_or_create(account=account)
        connection.sealed_key, connection.sealed_secret = vault.seal(key), vault.seal(secret)
        connection.stores, connection.store_ids = stores, chosen
        connection.tag_name, connection.tag_id, connection.error = tag_name, tag_id, ""
        connection.listed_at = connection.last_success_at = timezone.now()
        connection.save()
        connection.watches.unfinished().update(due_at=timezone.now())
        text = f"{'Connected' if is_new else 'Updated'} {connection}: {store_names(connection)}."
        audit.record(user=user, subject=account.subject, action="shipstation", text=text)
        job.wake()
    return connection


def _offer(stores: Sequence[Store]) -> str:
    named = ", ".join(f"{store.id} ({store.name})" for store in stores)
    return f"choose among {named}" if named else "add your Amazon store there first"


def store_names(connection: Connection) -> str:
    return get_text_list([store.name for store in connection.chosen_stores], "and") or "no store"


def held(connection: Connection) -> list[Watch]:
    """Return the orders that have, or may just have got, a hold of ours that still matters."""
    watches = Watch.objects.unfinished().with_cases().filter(connection=connection)
    return [
        watch
        for watch in watches.order_by("pk")
        if any(part.is_our_hold or part.can_be_held for part in watch.parts)
    ]


def disconnect(connection: Connection, *, user: User) -> None:
    """Forget the key. Holds stay in ShipStation, because their orders still must not ship."""
    with transaction.atomic():
        for watch in held(connection):
            text = "Disconnected ShipStation. Any hold there has to be released by hand."
            audit.record(user=user, subject=watch.order.subject, action="shipstation", text=text)
        text = f"Disconnected {connection}."
        audit.record(user=user, subject=connection.account.subject, action="shipstation", text=text)
        connection.delete()
        alerts.refresh()
