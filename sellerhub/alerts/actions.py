"""Dismissing alerts, and switching optional kinds of alert on and off."""

from collections import defaultdict
from collections.abc import Collection

from django.db import transaction
from django.db.models import QuerySet
from django.dispatch import Signal
from django.utils import timezone

from sellerhub.alerts import causes, kinds
from sellerhub.alerts.models import Alert, SwitchedOff, SwitchedOn
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.subjects import Subject
from sellerhub.ui.words import count

ALERTS = Subject(None, "alerts", "alerts")
# Sent with each `kind` that is switched back on, so that an app can reopen the alerts whose causes
# no job checks again.
switched_on = Signal()


def dismissible(alerts: QuerySet[Alert]) -> QuerySet[Alert]:
    names = [kind.name for kind in kinds.KINDS.values() if kind.dismiss]
    return alerts.filter(closed_at=None, kind__in=names)


@transaction.atomic
def dismiss(alerts: QuerySet[Alert], *, user: User) -> int:
    """Close those of the alerts that can be dismissed, and return how many.

    The others close only when their cause is gone.
    """
    chosen = list(dismissible(alerts))
    subjects = defaultdict(list)
    for alert in chosen:
        subjects[alert.kind].append(alert.subject)
    for name, dismissed in subjects.items():
        if record_dismissal := kinds.kind_of(name).dismiss:
            record_dismissal(dismissed)
    Alert.objects.filter(pk__in=[alert.pk for alert in chosen]).update(closed_at=timezone.now())
    if chosen:
        text = f"Dismissed {count(len(chosen), 'alert')}."
        audit.record(user=user, subject=ALERTS, action="dismissed", text=text)
    return len(chosen)


@transaction.atomic
def switch(*, on: Collection[str], user: User) -> None:
    """Switch the named optional kinds on and the rest off, closing the open alerts of the rest."""
    off = [kind for kind in kinds.in_order() if kind.switchable and kind.name not in on]
    back_on = sorted(causes.switched_off().intersection(on))
    SwitchedOff.objects.all().delete()
    SwitchedOff.objects.bulk_create(
        (SwitchedOff(kind=one.name) for one in off if not one.off_by_default), ignore_conflicts=True
    )
    SwitchedOn.objects.all().delete()
    SwitchedOn.objects.bulk_create(
        (SwitchedOn(kind=name) for name in on if kinds.kind_of(name).off_by_default),
        ignore_conflicts=True,
    )
    Alert.objects.open().filter(kind__in=[one.name for one in off]).update(closed_at=timezone.now())
    for name in back_on:
        switched_on.send(Alert, kind=name)
    text = f"Switched off: {'; '.join(one.label for one in off) or 'nothing'}."
    audit.record(user=user, subject=ALERTS, action="switched", text=text)
