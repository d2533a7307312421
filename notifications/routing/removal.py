"""Removes a queue, and finds the subscriptions that block removing a queue or an account."""

from django.db import transaction
from django.db.models import QuerySet

from notifications.models import Queue, Subscription
from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.staff import audit
from sellerhub.staff.models import User


def is_subscribed(account: Account) -> bool:
    return Subscription.objects.current().filter(account=account).exists()


def subscriptions_to(queue: Queue) -> QuerySet[Subscription]:
    sending = Subscription.objects.current().exclude(state=Subscription.State.LOST)
    return sending.filter(destination__queue=queue).for_display()


def remove_queue(queue: Queue, *, user: User) -> None:
    """Delete a queue's row and its AWS keys. Nothing changes at AWS or at Amazon."""
    with transaction.atomic():
        if subscriptions_to(queue).exists():
            raise Problem(f"Subscriptions deliver to the queue {queue}, so it was not removed.")
        text = f"Removed the queue {queue.url}."
        audit.record(user=user, subject=queue.subject, action="deleted", text=text)
        Queue.objects.filter(pk=queue.pk).delete()
