"""Changing and deleting subscriptions.

Amazon has no update, so a change deletes the old subscription and creates a new one. The change is
first stored as a row in the state `wanted`, so that a job can finish it after any interruption.
"""

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from notifications import catalogue
from notifications.models import Destination, Queue, Subscription
from notifications.routing import destinations, directives, subscriptions
from notifications.routing.directives import Directive
from notifications.routing.subscriptions import ConflictingSubscription, Refused
from sellerhub.accounts import clients
from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.jobs import leases
from sellerhub.spapi import errors
from sellerhub.spapi import notifications as api
from sellerhub.staff import audit
from sellerhub.staff.models import User

State = Subscription.State
JOB = "subscriptions"
KEEPS_TRYING = "SellerHub goes on trying"


def _store_change(
    old: Subscription, destination: Destination | None, version: str, directive: Directive
) -> Subscription:
    with transaction.atomic():
        Subscription.objects.filter(replaces=old, state=State.WANTED).end()
        return Subscription.objects.create(
            account=old.account,
            type=old.type,
            state=State.WANTED,
            replaces=old,
            destination=destination,
            payload_version=version,
            directive=directive,
        )


def edit(
    old: Subscription, destination: Destination, *, version: str, directive: Directive, user: User
) -> None:
    """Replace a subscription. Any earlier change of it that is still pending is given up."""
    change = _store_change(old, destination, version, directive)
    try:
        finish(change, user=user)
    except Refused:
        raise
    except Problem as problem:
        raise Problem(f"{problem} The change is kept, and {KEEPS_TRYING} it.") from None
    finally:
        leases.wake(JOB, old.account_id)


def finish(change: Subscription, *, user: User | None = None) -> None:
    """Carry out a stored change. After a transient failure it stays pending, for the job to retry.

    If Amazon refuses the new subscription, the old one is created again, with retries until that
    works.
    """
    old, row = change.replaces, Subscription.objects.filter(pk=change.pk)
    pending = row.filter(state=State.WANTED)
    if not pending.exists():
        return
    try:
        if old and old.state == State.ACTIVE:
            subscriptions.delete(old, user=user)
            old.state = State.ENDED
    except Refused as refusal:
        pending.end()
        raise Refused(f"{refusal} Nothing was changed.") from None
    try:
        created = _create(change, user)
    except Refused as refusal:
        if old and _settings(old) != _settings(change) and pending.exists():
            raise Refused(f"{refusal} {_restore(old, user)}") from None
        if isinstance(refusal, ConflictingSubscription) or not change.destination:
            pending.update(state=State.LOST)
            raise
        raise Refused(f"{refusal} It is missing at Amazon for now, and {KEEPS_TRYING}.") from None
    pending.end()
    if row.filter(state=State.DROPPED).exists():  # a person deleted it during the call
        subscriptions.delete(created, user=user)


def _restore(old: Subscription, user: User | None) -> str:
    """Create the old subscription again, and return a sentence that says whether that worked."""
    change = _store_change(old, *_settings(old))
    try:
        finish(change, user=user)
    except Problem:
        is_pending = Subscription.objects.filter(pk=change.pk, state=State.WANTED).exists()
        what_next = KEEPS_TRYING if is_pending else "it has to be saved again"
        return f"The earlier subscription could not be created again yet: {what_next}."
    return "The earlier subscription is back."


def _settings(row: Subscription) -> tuple[Destination | None, str, Directive]:
    return row.destination, row.payload_version, row.directive


def _create(change: Subscription, user: User | None) -> Subscription:
    if not change.destination:
        raise Refused(f"The destination for {change.type} is gone: subscribe again.")
    return subscriptions.ensure(
        change.account,
        catalogue.kind_of(change.type),
        change.destination,
        version=change.payload_version,
        directive=change.directive,
        user=user,
    ).subscription


def pending_changes(row: Subscription) -> QuerySet[Subscription]:
    """Return the pending changes that this row is, is replaced by, or resulted from."""
    waiting = Subscription.objects.filter(account=row.account, type=row.type, state=State.WANTED)
    related = [
        one.pk
        for one in waiting
        if row.pk in (one.pk, one.replaces_id)
        or _has_settings(one, row.destination_id, row.payload_version, row.directive)
    ]
    return Subscription.objects.filter(pk__in=related)


def _has_settings(
    change: Subscription, destination_pk: int | None, version: str, directive: Directive
) -> bool:
    return (
        change.destination_id == destination_pk
        and change.payload_version in ("", version)
        and directives.options_of(change.directive) == directives.options_of(directive)
    )


def unsubscribe(row: Subscription, *, user: User | None) -> None:
    """Delete a subscription for good: both its old and its new form, if it is being changed."""
    changes = list(pending_changes(row))
    stored = Subscription.objects.filter(pk__in=[change.pk for change in changes])
    # First, so that the job does not create it while it is being deleted.
    stored.update(state=State.DROPPED, ended_at=timezone.now())
    try:
        concerned = {row.pk, *(change.replaces_id for change in changes)}
        concerned |= {made.pk for change in changes if (made := _find_created_subscription(change))}
        rows = list(Subscription.objects.current().filter(pk__in=concerned - {None}))
        for one in rows:
            subscriptions.delete(one, user=user)
    except Problem:
        stored.update(state=State.WANTED, ended_at=None)
        raise
    if changes and not rows:
        text = f"Deleted the subscription to {row.type}, which was being changed."
        audit.record(user=user, subject=row.account.subject, action="deleted", text=text)


def _find_created_subscription(change: Subscription) -> Subscription | None:
    """Find a subscription that an earlier attempt at this change created, whose reply was lost."""
    client, kind = clients.quick_client_for(change.account), catalogue.kind_of(change.type)
    try:
        found = api.find_subscription(client, change.type, change.payload_version, scope=kind.scope)
    except (errors.AccessDenied, errors.InvalidInput):
        return None  # then Amazon would not have created it either
    if not found:
        return None
    row = subscriptions.record(change.account, change.type, found)
    is_ours = _has_settings(change, row.destination_id, row.payload_version, row.directive)
    return row if is_ours else None


def outdated(account_id: int) -> list[Subscription]:
    """Return the account's subscriptions to types that Amazon has removed."""
    removed = [kind.name for kind in catalogue.KINDS.values() if kind.replaced_by]
    rows = Subscription.objects.current().filter(account=account_id, type__in=removed)
    return list(rows.select_related("account", "destination__queue"))


def move_to_order_change(account: Account, *, user: User) -> None:
    """Replace subscriptions to the removed order types with one to ORDER_CHANGE.

    The new one is created before the old ones are deleted, so that no order change is missed.
    """
    old, in_use = outdated(account.pk), Queue.objects.filter(active=True).order_by("pk")
    queue = in_use.filter(destination__subscription__in=old).first() or in_use.first()
    if not queue:
        raise Problem("SellerHub reads no queue yet: set one up first, by the guided set-up.")
    destination = destinations.ensure(account, queue, Destination.Kind.SQS, user=user)
    subscriptions.ensure(account, catalogue.KINDS["ORDER_CHANGE"], destination, user=user)
    for subscription in old:
        subscriptions.delete(subscription, user=user)
