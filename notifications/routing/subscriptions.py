"""Subscriptions at Amazon, and our copy of them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from django.db import transaction

from notifications import catalogue
from notifications.catalogue.kinds import Kind
from notifications.inbox import replay
from notifications.models import Destination, Subscription
from notifications.routing import destinations, directives
from notifications.routing.directives import Directive
from sellerhub.accounts import clients
from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.spapi import errors
from sellerhub.spapi import notifications as api
from sellerhub.spapi.client import Client
from sellerhub.staff import audit
from sellerhub.staff.models import User

State = Subscription.State


class Refused(Problem):
    """Amazon refused the request, and changed nothing."""


class LacksRole(Refused):
    """The app has no role or no scope for this type."""


class ConflictingSubscription(Refused):
    """Amazon has another subscription of this type, and takes no second one."""


@dataclass(frozen=True)
class Ensured:
    subscription: Subscription
    is_new: bool


def record(account: Account, type_name: str, found: api.Subscription) -> Subscription:
    """Save a subscription that Amazon reports into our copy."""
    destination = destinations.of(account).filter(destination_id=found.destination_id).first()
    row, is_new = Subscription.objects.update_or_create(
        subscription_id=found.id,
        defaults={
            "account": account,
            "type": type_name,
            "state": State.ACTIVE,
            "payload_version": found.payload_version,
            "directive": found.directive,
            "destination": destination,
            "ended_at": None,
        },
    )
    Subscription.objects.filter(account=account, type=type_name, state=State.LOST).end()
    if is_new:
        replay.rematch()
    return row


def read_back(row: Subscription) -> api.Subscription | None:
    """Read a subscription from Amazon by its id. If it is gone, mark our row as lost or ended."""
    client = clients.quick_client_for(row.account)
    scope = catalogue.kind_of(row.type).scope
    try:
        found = api.get_subscription(client, row.type, row.subscription_id, scope=scope)
    except errors.AccessDenied:
        return None  # Amazon denies this call for some types, whether or not they exist
    if not found:
        rows = Subscription.objects.active().filter(account=row.account, type=row.type)
        is_replaced = rows.filter(pk__gt=row.pk).exists()
        if is_replaced:
            rows.filter(pk=row.pk).end()
        else:
            rows.filter(pk=row.pk).update(state=State.LOST)
    return found


def _no_role(kind: Kind, doing: str, error: errors.AccessDenied) -> LacksRole:
    if isinstance(error, errors.ScopeRefused):
        return LacksRole(f"SellerHub cannot {doing} {kind.name}. {error}")
    role = f"the role for it ({kind.role})" if kind.role else "the role for it"
    return LacksRole(
        f"Amazon does not let this app {doing} {kind.name}: give the app {role}, "
        "authorise it again and enter the new refresh token."
    )


def ensure(
    account: Account,
    kind: Kind,
    destination: Destination,
    *,
    version: str = "",
    directive: Directive | None = None,
    user: User | None = None,
) -> Ensured:
    """Adopt the subscription that matches at Amazon, or create it.

    Without a directive, a new one lets everything through and an existing one keeps its own.
    Without a version, each of the type's is tried until Amazon accepts one.
    """
    client = clients.quick_client_for(account)
    wanted = api.Subscription(
        id="",
        payload_version=version,
        destination_id=destination.destination_id,
        directive=directives.build(kind, directives.Options()) if directive is None else directive,
    )

    def matches(found: api.Subscription) -> bool:
        if directive is None:
            is_alike = not directives.withholds_cancels(kind.name, found.directive)
        else:
            is_alike = directives.options_of(found.directive) == directives.options_of(directive)
        is_version = version in ("", found.payload_version)
        return is_alike and is_version and found.destination_id == wanted.destination_id

    # Amazon allows some second subscriptions, which would double every message.
    versions = [version] if version else kind.versions
    for row in Subscription.objects.active().filter(account=account, type=kind.name):
        if (found := read_back(row)) and matches(found):
            return Ensured(record(account, kind.name, found), is_new=False)
        if found and not version and found.destination_id == wanted.destination_id:
            versions = [found.payload_version]  # another version would create a duplicate

    def find() -> api.Subscription | None:
        each = (api.find_subscription(client, kind.name, one, scope=kind.scope) for one in versions)
        return next(filter(None, each), None)

    try:
        found = _create(client, kind, wanted, versions)
    except errors.Conflict as conflict:
        if not (found := find() or api.find_subscription(client, kind.name, scope=kind.scope)):
            raise ConflictingSubscription(
                f"{conflict.summary}: compare with Amazon, and delete it there."
            ) from None
        row = record(account, kind.name, found)
        if not matches(found):
            raise ConflictingSubscription(_difference(row, destination, version)) from None
        return Ensured(row, is_new=False)
    except errors.AccessDenied as error:
        raise _no_role(kind, "subscribe to", error) from None
    except (errors.InvalidInput, errors.NotFound) as error:
        remedy = "check its filter and payload version, and that it is offered in this region"
        raise Refused(f"{error.summary} to subscribe to {kind.name}: {remedy}.") from None
    except errors.SpApiError as error:
        # The reply was lost, so check whether Amazon created the subscription.
        if not (error.may_have_acted and (found := find()) and matches(found)):
            raise
    row = record(account, kind.name, found)
    text = f"Subscribed to {kind.name} ({directives.in_words(found.directive)})."
    audit.record(user=user, subject=account.subject, action="subscribed", text=text)
    return Ensured(row, is_new=True)


def _create(
    client: Client, kind: Kind, wanted: api.Subscription, versions: Sequence[str]
) -> api.Subscription:
    """Create a subscription under the first version that Amazon accepts.

    Each is tried twice, because Amazon is known to answer a valid request with a one-off 400.
    """
    *earlier, last = (replace(wanted, payload_version=one) for one in versions for _ in range(2))
    for attempt in earlier:
        with suppress(errors.InvalidInput):
            return api.create_subscription(client, kind.name, attempt, scope=kind.scope)
    return api.create_subscription(client, kind.name, last, scope=kind.scope)


def _difference(existing: Subscription, wanted: Destination, version: str) -> str:
    """Explain how the subscription at Amazon differs from the one that was asked for."""
    if existing.destination != wanted:
        there = existing.destination
        how = f"it goes to {f'{there} ({there.resource})' if there else 'another destination'}"
    elif version not in ("", existing.payload_version):
        how = f"its payload version is {existing.payload_version}"
    else:
        how = f"its filter is “{directives.in_words(existing.directive)}”"
        if directives.withholds_cancels(existing.type, existing.directive):
            how += ", which withholds cancel requests"
    return (
        f"Amazon already has a subscription to {existing.type}, and {how}; it was left alone: "
        "edit it on Connections if nothing else relies on it."
    )


def delete(subscription: Subscription, *, user: User | None) -> None:
    """Delete a subscription at Amazon.

    `subscription_changes.unsubscribe` also ends a pending change.
    """
    if subscription.state == State.ACTIVE:
        client = clients.quick_client_for(subscription.account)
        kind, id_ = catalogue.kind_of(subscription.type), subscription.subscription_id
        try:
            api.delete_subscription(client, subscription.type, id_, scope=kind.scope)
        except errors.AccessDenied as error:
            raise _no_role(kind, "delete its subscription to", error) from None
    with transaction.atomic():
        Subscription.objects.filter(pk=subscription.pk).end()
        text = f"Deleted the subscription to {subscription.type}."
        audit.record(user=user, subject=subscription.account.subject, action="deleted", text=text)
