"""Applying stored notifications again. What was right stays as it is."""

from collections.abc import Iterator
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from notifications import applying, catalogue, envelope, watching
from notifications.catalogue import Words
from notifications.models import Keyword, Notification, Subscription
from notifications.sources import SOURCES
from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.staff.subjects import Subject
from sellerhub.ui.words import count

State = Notification.State
INBOX = Subject(None, "inbox", "inbox")


def replayable(queryset: QuerySet[Notification]) -> QuerySet[Notification]:
    return queryset.exclude(state=State.UNREADABLE).exclude(body=None)


def steps(queryset: QuerySet[Notification], *, user: User) -> Iterator[list[int]]:
    """Replay a batch at a time, yielding each one's ids when it is done."""
    for ids in applying.batches(replayable(queryset)):
        with transaction.atomic():
            _reword(ids)
            Notification.objects.filter(pk__in=ids).update(state=State.PENDING, dismissed=False)
            text = f"Replayed {count(len(ids), 'notification')}."
            audit.record(user=user, subject=INBOX, action="replayed", text=text)
        applying.apply(ids)
        watching.refresh_alerts()
        yield ids


def replay(queryset: QuerySet[Notification], *, user: User) -> int:
    return sum(map(len, steps(queryset, user=user)))


def _reword(ids: list[int]) -> None:
    changed = []
    for row in Notification.objects.filter(pk__in=ids):
        if source := SOURCES.get(row.source):
            words = Words(*source.describe(row), keywords=row.keywords)
        else:
            words = catalogue.describe(envelope.read(row.text))
        if words != Words(row.subject, row.summary, row.keywords):
            row.subject, row.summary, row.keywords = words.subject, words.summary, words.keywords
            changed.append(row)
    Notification.objects.bulk_update(changed, ["subject", "summary", "keywords"])
    Keyword.objects.filter(notification__in=changed).delete()
    Keyword.objects.add({row.pk: row.keywords for row in changed})


def rematch(**_: Any) -> None:
    """An account or subscription was added, so what waited for it can go on."""
    if Notification.objects.filter(state=State.UNMATCHED).update(state=State.PENDING):
        applying.apply_pending()
        watching.refresh_alerts()


def assign(row: Notification, account: Account, *, user: User) -> None:
    """Say whose a subscription is, when it was made elsewhere and its messages name no seller."""
    subscription_id = envelope.read(row.text).subscription_id
    if not subscription_id:
        raise Problem("It names no subscription: give the account its seller id instead.")
    known = {"account": account, "type": row.type, "state": "ended", "ended_at": timezone.now()}
    with transaction.atomic():
        Subscription.objects.get_or_create(subscription_id=subscription_id, defaults=known)
        text = f"Assigned the messages of subscription {subscription_id} to {account}."
        audit.record(user=user, subject=account.subject, action="assigned", text=text)
    rematch()


def dismiss(queryset: QuerySet[Notification], *, user: User) -> int:
    """The messages stay as they are, and stop raising an alert."""
    with transaction.atomic():
        total = queryset.filter(state__in=watching.TROUBLES, dismissed=False).update(dismissed=True)
        text = f"Dismissed the alert for {count(total, 'notification')}."
        audit.record(user=user, subject=INBOX, action="dismissed", text=text)
    watching.refresh_alerts()
    return total
