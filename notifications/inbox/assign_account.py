"""Assigns the messages of a subscription that was made elsewhere to an account, or undoes that."""

from django.db import transaction
from django.dispatch import Signal
from django.utils import timezone

from notifications import catalogue, envelope
from notifications.inbox import apply, replay
from notifications.models import Condition, Notification, Subscription
from sellerhub.accounts.models import AMAZON_KINDS, Account
from sellerhub.alerts.causes import reconcile
from sellerhub.bulk import Among, batches, in_turns
from sellerhub.errors import Problem
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.ui.words import count

RELEASED_AT_ONCE = 20
# Sent inside each transaction that undoes an assignment, with the `ids` of some of its messages,
# and all of them as `mistaken`. Each app deletes the records that it made from them.
unassigned = Signal()


def candidates(type_name: str) -> list[Account]:
    """The accounts that Amazon could send this type to."""
    kind = catalogue.kind_of(type_name)
    kind = catalogue.KINDS.get(kind.replaced_by, kind)
    account_kinds = kind.who if kind.name in catalogue.KINDS else AMAZON_KINDS
    return list(Account.objects.filter(kind__in=account_kinds))


def assign(row: Notification, account: Account, *, user: User) -> None:
    """Give an unmatched message, and every other of its subscription, to an account."""
    if row.state != Notification.State.UNMATCHED:
        where = f"belongs to {row.account}" if row.account else f"is {row.state}"
        raise Problem(f"This message already {where}, so nothing was changed.")
    if not (subscription_id := envelope.read(row.text).subscription_id):
        raise Problem("It names no subscription: give the account its seller id instead.")
    if account not in candidates(row.type):
        raise Problem(f"Amazon does not send {row.type} to a {account.kind}: choose a seller.")
    # An ended subscription matches messages to the account, and is never checked at Amazon.
    defaults = {"account": account, "type": row.type, "state": "ended", "ended_at": timezone.now()}
    with transaction.atomic():
        stored, _ = Subscription.objects.get_or_create(
            subscription_id=subscription_id, defaults=defaults
        )
        if stored.account != account:
            raise Problem(f"Its subscription already belongs to {stored.account}.")
        text = f"Assigned the messages of subscription {subscription_id} to {account}."
        audit.record(user=user, subject=account.subject, action="assigned", text=text)
    replay.rematch()


def unassign(subscription: Subscription, *, user: User) -> int:
    """Undo an assignment and all that its messages did. Returns the number of messages.

    The assignment goes last, so that if this is cut short it is still there to be taken back.
    """
    assigned = Subscription.objects.assigned().filter(pk=subscription.pk)
    taken_back = Problem("That assignment has already been taken back.")
    if not assigned.exists():
        raise taken_back
    mistaken = set(ids := _messages_of(subscription))
    for batch in in_turns(batches(ids, RELEASED_AT_ONCE)):
        with transaction.atomic():
            _release(batch, mistaken)
    ids = _messages_of(subscription)  # those that came, or were matched again, meanwhile
    with transaction.atomic():
        if not assigned.delete()[0]:
            raise taken_back
        mistaken.update(ids)
        ids += _messages_of(subscription, after=max(mistaken, default=0))
        mistaken.update(ids)
        _release(ids, mistaken)
        text = (
            f"Took back the assignment of subscription {subscription.subscription_id} to "
            f"{subscription.account}, with {count(len(mistaken), 'message')}."
        )
        audit.record(user=user, subject=subscription.account.subject, action="assigned", text=text)
    replay.rematch()
    return len(mistaken)


def _release(ids: list[int], mistaken: set[int]) -> None:
    _delete_conditions(ids)
    unassigned.send(Notification, ids=ids, mistaken=mistaken)
    Notification.objects.filter(Among("pk", ids)).update(
        account=None, state=Notification.State.UNMATCHED, problem="", dismissed=False
    )


def _messages_of(subscription: Subscription, *, after: int = 0) -> list[int]:
    rows = Notification.objects.filter(
        account=subscription.account_id, type=subscription.type, pk__gt=after, body__isnull=False
    )
    return [
        row.pk
        for batch in apply.batches(rows)
        for row in Notification.objects.filter(pk__in=batch).only("body")
        if envelope.read(row.text).subscription_id == subscription.subscription_id
    ]


def _delete_conditions(ids: list[int]) -> None:
    conditions = Condition.objects.filter(Among("notification_id", ids))
    subjects = {condition.subject for condition in conditions}
    for kind in {subject.kind for subject in subjects}:
        reconcile(kind, [], among=subjects)
    conditions.delete()
