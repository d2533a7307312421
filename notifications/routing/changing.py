"""Changing a subscription. Amazon has no update, so the wish is stored before the old one goes."""

from django.db import transaction

from notifications import catalogue
from notifications.models import Destination, Queue, Subscription
from notifications.routing import destinations, subscriptions
from notifications.routing.directives import Directive
from notifications.routing.subscriptions import Refused
from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.jobs import leases
from sellerhub.staff.models import User

State = Subscription.State
JOB = "subscriptions"


def _wish(
    old: Subscription, destination: Destination | None, version: str, directive: Directive
) -> Subscription:
    with transaction.atomic():
        Subscription.objects.filter(replaces=old, state=State.WANTED).delete()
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
    wish = _wish(old, destination, version, directive)
    try:
        fulfil(wish, user=user)
    except Refused:
        raise
    except Problem as problem:
        raise Problem(f"{problem} The change is kept, and SellerHub goes on trying it.") from None
    finally:
        leases.wake(JOB, old.account_id)


def fulfil(wish: Subscription, *, user: User | None = None) -> None:
    """After a passing failure the wish stays, for the job. After a refusal the old one returns."""
    old, row = wish.replaces, Subscription.objects.filter(pk=wish.pk)
    try:
        if old and old.state == State.ACTIVE:
            subscriptions.delete(old, user=user)
    except Refused as refusal:
        row.delete()
        raise Refused(f"{refusal} Nothing was changed.") from None
    try:
        _create(wish, user)
    except Refused as refusal:
        is_way_back = not old or _settings(old) == _settings(wish)
        if old and not is_way_back:
            fulfil(_wish(old, *_settings(old)), user=user)
            raise Refused(f"{refusal} The earlier subscription is back.") from None
        row.update(state=State.LOST)
        raise
    row.delete()


def _settings(row: Subscription) -> tuple[Destination | None, str, Directive]:
    return row.destination, row.payload_version, row.directive


def _create(wish: Subscription, user: User | None) -> None:
    if not wish.destination:
        raise Refused(f"The destination for {wish.type} is gone: subscribe again.")
    subscriptions.ensure(
        wish.account,
        catalogue.kind_of(wish.type),
        wish.destination,
        version=wish.payload_version,
        directive=wish.directive,
        user=user,
    )


def outdated(account_id: int) -> list[Subscription]:
    removed = [kind.name for kind in catalogue.KINDS.values() if kind.replaced_by]
    rows = Subscription.objects.current().filter(account=account_id, type__in=removed)
    return list(rows.select_related("account", "destination__queue"))


def move_to_order_change(account: Account, *, user: User) -> None:
    """Create before deleting, so that no order goes unannounced in between."""
    old, in_use = outdated(account.pk), Queue.objects.filter(active=True).order_by("pk")
    queue = in_use.filter(destination__subscription__in=old).first() or in_use.first()
    if not queue:
        raise Problem("SellerHub reads no queue yet: set one up first, by the guided set-up.")
    destination = destinations.ensure(account, queue, Destination.Kind.SQS, user=user)
    subscriptions.ensure(account, catalogue.KINDS["ORDER_CHANGE"], destination, user=user)
    for subscription in old:
        subscriptions.delete(subscription, user=user)
