"""What Today and the daily summary say about cancel requests."""

from collections.abc import Iterator

from django.db.models import Count, Min, Q, QuerySet
from django.urls import reverse

from seller_orders import hooks
from seller_orders.case_outcomes import CaseOutcome
from seller_orders.models import Case
from sellerhub.alerts.summary_parts import SummaryLine
from sellerhub.dashboard.registry import Tally
from sellerhub.dashboard.today import PANEL_LENGTH
from sellerhub.ui.periods import Period

NEWEST = 2


def tally() -> Tally:
    found = Case.objects.open().aggregate(
        total=Count("pk"),
        unclaimed=Count("pk", filter=Q(owner=None, stopped_at=None)),
        ship_by=Min("order__ship_by"),
    )
    urgent = f"{found['unclaimed']:,} unclaimed" if found["unclaimed"] else ""
    return Tally(found["total"], deadline=found["ship_by"], urgent=urgent)


def cases() -> list[tuple[Case, list[hooks.Note]]]:
    """Return the cases that Today has room for, each with its state in other software."""
    shown = list(_most_pressing_first()[:PANEL_LENGTH])
    notes = hooks.notes([case.order_id for case in shown])
    return [(case, notes[case.order_id]) for case in shown]


def _most_pressing_first() -> QuerySet[Case]:
    """Return open cases by ship-by time. If Today has no room for all, the newest come first.

    A new request usually has the latest ship-by time, so it would otherwise be the one cut off.
    """
    rows = Case.objects.open().for_display()
    newest_first = Case.objects.open().order_by("-opened_at", "-pk").values_list("pk", flat=True)
    pks = list(newest_first[: PANEL_LENGTH + 1])
    if len(pks) <= PANEL_LENGTH:
        return rows
    marked = rows.annotate(is_new=Q(pk__in=pks[:NEWEST]))
    return marked.order_by("-is_new", *rows.query.order_by)


def shipped_anyway(period: Period) -> Iterator[SummaryLine]:
    outcomes = [CaseOutcome.SHIPPED, CaseOutcome.WITH_CARRIER]
    shipped = Case.objects.filter(
        period.covers("closed_at"), outcome__in=outcomes, order__cancel_request__isnull=False
    ).count()
    text = f"Cancel requests that shipped anyway: {f'{shipped:,}' if shipped else 'none'}"
    yield SummaryLine(text, f"{reverse('cancels')}?outcome=all")
