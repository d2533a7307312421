"""Removing an account, a Kibo tenant or a queue that was added by mistake."""

from django.apps import apps
from django.db import IntegrityError, transaction
from django.db.models import QuerySet

from notifications.models import Queue, Subscription
from sellerhub.accounts.models import Account, Application
from sellerhub.errors import Problem
from sellerhub.staff import audit
from sellerhub.staff.models import User

# By label, since most of these apps stand above this one, or beside it.
RECORDS = {
    "seller_orders.Order": "orders",
    "vendor_orders.PurchaseOrder": "purchase orders",
    "vendor_orders.OddOrder": "purchase orders",
    "kibo.Entity": "records from Kibo",
    "notifications.Notification": "notifications",
    "outbox.Submission": "submissions to Amazon",
    "seller_orders.Feed": "submissions to Amazon",
}


def history(account: Account) -> list[str]:
    """The kinds of record that would be lost with it."""
    held = (
        noun
        for label, noun in RECORDS.items()
        if apps.get_model(label).objects.filter(account=account).exists()
    )
    return list(dict.fromkeys(held))


def is_subscribed(account: Account) -> bool:
    return Subscription.objects.current().filter(account=account).exists()


def remove(account: Account, *, user: User) -> None:
    """Its credentials go with it, and so does its app, unless another account uses that."""
    in_use = Problem(f"{account} is in use, so it was not removed.")
    try:
        with transaction.atomic():
            if not (locked := Account.objects.select_for_update().filter(pk=account.pk).first()):
                raise Problem(f"{account} was removed by someone else just now.")
            if history(locked) or is_subscribed(locked):
                raise in_use
            noun = "Kibo tenant" if locked.kind == Account.Kind.KIBO else "account"
            text = f"Removed the {noun} {locked}."
            audit.record(user=user, subject=locked.subject, action="account_removed", text=text)
            locked.delete()
            Application.objects.filter(pk=locked.application_id or 0, account=None).delete()
    except IntegrityError:  # a job stored something for it meanwhile
        raise in_use from None


def subscriptions_to(queue: Queue) -> QuerySet[Subscription]:
    sending = Subscription.objects.current().exclude(state=Subscription.State.LOST)
    return sending.filter(destination__queue=queue).for_display()


def remove_queue(queue: Queue, *, user: User) -> None:
    """Forget a queue and its AWS keys. Nothing changes at AWS or at Amazon."""
    with transaction.atomic():
        if subscriptions_to(queue).exists():
            raise Problem(f"Subscriptions deliver to the queue {queue}, so it was not removed.")
        text = f"Removed the queue {queue.url}."
        audit.record(user=user, subject=queue.subject, action="deleted", text=text)
        Queue.objects.filter(pk=queue.pk).delete()
