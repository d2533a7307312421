"""Alerts about claims. Each covers an account's claims of one day, so that none comes in floods."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from urllib.parse import urlencode

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from sellerhub.accounts.models import Account
from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.jobs.leases import Run
from sellerhub.subjects import Subject
from sellerhub.ui import words
from vendor_invoices.deductions import matching, queries, refreshing
from vendor_invoices.models.deductions import AT_RISK, TO_DISPUTE, Deduction

NEW, DEADLINE = "claim_new", "claim_deadline"
DEADLINE_LEAD = timedelta(days=7)


def watch(run: Run) -> None:
    """The `deductions` job: find shortages, follow claims, and open and close their alerts."""
    refreshing.compare_everything(run)
    refresh()


def follow_remittance(_account: Account) -> None:
    """Show a remittance's claims and recoveries as soon as it is stored, without the job."""
    for step in (refreshing.catch_up, refresh):
        transaction.on_commit(step, robust=True)


def refresh() -> None:
    reconcile(NEW, _new())
    reconcile(DEADLINE, _near_deadline())


def dismiss(subjects: Sequence[Subject]) -> None:
    for subject in subjects:
        claims = Deduction.objects.filter(account=subject.account_id, noticed_on=subject.key)
        claims.update(noticed_on=None)


def _new() -> Iterator[Cause]:
    new = Deduction.objects.filter(AT_RISK, noticed_on__isnull=False)
    for subject, _, name, claims in _groups(new, "noticed_on"):
        number = words.count(claims.count(), "new claim")
        text = f"{name} has {number} from Amazon, for {queries.sums_in_words(claims)}."
        yield Cause(subject, text, _link(claims, name, "new"))


def _near_deadline() -> Iterator[Cause]:
    allowed = timedelta(days=settings.DISPUTE_DAYS)
    earliest = matching.day_of(timezone.now()) - allowed
    near = Deduction.objects.filter(
        TO_DISPUTE, last_claimed_on__range=(earliest, earliest + DEADLINE_LEAD)
    )
    for subject, day, name, claims in _groups(near, "last_claimed_on"):
        text = (
            f"{name} has {words.count(claims.count(), 'claim')} for "
            f"{queries.sums_in_words(claims)} to dispute by {words.day(day + allowed)}."
        )
        yield Cause(subject, text, _link(claims, name, "to_dispute"), end_of(day + allowed))


def end_of(day: date) -> datetime:
    return datetime.combine(day, time.max, timezone.get_default_timezone())


def _groups(
    claims: QuerySet[Deduction], day_field: str
) -> Iterator[tuple[Subject, date, str, QuerySet[Deduction]]]:
    claims = claims.filter(account__active=True)
    for account, name, day in claims.values_list("account", "account__name", day_field).distinct():
        group = claims.filter(account=account, **{day_field: day})
        yield Subject(account, "claims", day.isoformat()), day, name, group


def _link(claims: QuerySet[Deduction], account: str, stage: str) -> str:
    first, *others = claims[:2]
    query = urlencode({"account": account, "stage": stage, "sort": "deadline"})
    return f"{reverse('deductions')}?{query}" if others else first.get_absolute_url()
