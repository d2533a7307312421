"""What people do to alerts: dismiss some, and switch kinds off."""

from collections import defaultdict
from collections.abc import Collection

from django.db import transaction
from django.db.models import QuerySet
from django.dispatch import Signal
from django.utils import timezone

from sellerhub.alerts import kinds
from sellerhub.alerts.models import Alert, SwitchedOff
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.subjects import Subject
from sellerhub.ui.words import count

ALERTS = Subject(None, "alerts", "alerts")
# Sent with each `kind` that comes back on, for causes that no job would look at again.
switched_on = Signal()


def dismissible(alerts: QuerySet[Alert]) -> QuerySet[Alert]:
    names = [kind.name for kind in kinds.KINDS.values() if kind.dismiss]
    return alerts.filter(closed_at=None, kind__in=names)


@transaction.atomic
def dismiss(alerts: QuerySet[Alert], *, user: User) -> int:
    """Other alerts close only when their cause is gone."""
    chosen = list(dismissible(alerts))
    subjects = defaultdict(list)
    for alert in chosen:
        subjects[alert.kind].append(alert.subject)
    for name, theirs in subjects.items():
        if remember := kinds.kind_of(name).dismiss:
            remember(theirs)
    Alert.objects.filter(pk__in=[alert.pk for alert in chosen]).update(closed_at=timezone.now())
    if chosen:
        text = f"Dismissed {count(len(chosen), 'alert')}."
        audit.record(user=user, subject=ALERTS, action="dismissed", text=text)
    return len(chosen)


@transaction.atomic
def switch(*, on: Collection[str], user: User) -> None:
    """Every switchable kind that is not named goes off, and its open alerts close."""
    off = [kind for kind in kinds.in_order() if kind.switchable and kind.name not in on]
    back_on = list(SwitchedOff.objects.filter(kind__in=on).values_list("kind", flat=True))
    SwitchedOff.objects.all().delete()
    SwitchedOff.objects.bulk_create(
        (SwitchedOff(kind=one.name) for one in off), ignore_conflicts=True
    )
    Alert.objects.open().filter(kind__in=[one.name for one in off]).update(closed_at=timezone.now())
    for name in back_on:
        switched_on.send(Alert, kind=name)
    text = f"Switched off: {'; '.join(one.label for one in off) or 'nothing'}."
    audit.record(user=user, subject=ALERTS, action="switched", text=text)
