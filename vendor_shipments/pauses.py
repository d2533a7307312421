"""Pausing a kind of write after a restore, until a person has marked those that went."""

from datetime import datetime

from django.db.models import QuerySet

from sellerhub.accounts.models import Account
from sellerhub.outbox.models import Submission
from sellerhub.staff import audit
from sellerhub.staff.models import User
from vendor_shipments.models import Pause


def start(kind: str, _unsent: QuerySet[Submission], backed_up_at: datetime) -> None:
    """Pause every vendor account, as a step of a restore. An earlier pause keeps its time.

    Offline accounts are paused too, since they may have been connected after the backup.
    """
    vendors = Account.objects.vendors()
    pauses = (Pause(account=one, kind=kind, backed_up_at=backed_up_at) for one in vendors)
    Pause.objects.bulk_create(pauses, ignore_conflicts=True)


def of_kind(kind: str) -> QuerySet[Pause]:
    return Pause.objects.filter(kind=kind).select_related("account").order_by("account__name")


def account_ids(kind: str) -> set[int]:
    """The accounts for which this kind of write is paused."""
    return set(of_kind(kind).values_list("account", flat=True))


def end(pause: Pause, *, text: str, user: User | None) -> None:
    """Call it in the transaction that records what went. `text` is for the audit log."""
    if Pause.objects.filter(pk=pause.pk).delete()[0]:
        audit.record(user=user, subject=pause.account.subject, action="resumed", text=text)
