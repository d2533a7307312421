"""Today's panels: what the apps register, then every alert that none of them shows."""

from dataclasses import dataclass
from typing import Any

from django.core.paginator import Paginator
from django.db.models import Count, F, Min, Q, QuerySet
from django.urls import reverse

from sellerhub.alerts.kinds import KINDS, kind_of
from sellerhub.alerts.models import Alert
from sellerhub.dashboard.registry import PANELS

PANEL_LENGTH = 25
MAX_ROWS_PER_KIND = 5  # more open alerts of one kind than this are shown as one row


@dataclass(frozen=True)
class Section:
    template: str
    rows: list[Any]
    total: int


def _open_alerts() -> QuerySet[Alert]:
    soonest = F("due_at").asc(nulls_last=True)
    return Alert.objects.open().select_related("account").order_by(soonest, "pk")


def alerts_of(kind: str) -> QuerySet[Alert]:
    return _open_alerts().filter(kind=kind)


def urgent_alerts() -> QuerySet[Alert]:
    return _open_alerts().filter(kind__in=[kind.name for kind in KINDS.values() if kind.urgent])


def other_alerts(*, urgent: bool) -> list[Alert]:
    """Return the open alerts that no panel shows.

    Many alerts of one kind become a single summary row, so that they do not hide the others.
    """
    others = _open_alerts().exclude(kind__in=[kind for one in PANELS for kind in one.alert_kinds])
    is_urgent = Q(kind__in=[kind.name for kind in KINDS.values() if kind.urgent])
    others = others.filter(is_urgent if urgent else ~is_urgent)
    totals = others.order_by().values_list("kind").annotate(Count("pk"), Min("opened_at"))
    summaries = [
        Alert(
            kind=kind,
            text=f"{kind_of(kind).label}: {total:,} alerts",
            link=f"{reverse('alerts')}?kind={kind}",
            opened_at=since,
        )
        for kind, total, since in totals
        if total > MAX_ROWS_PER_KIND
    ]
    if len(summaries) == len(totals):
        return summaries
    return [*summaries, *others.exclude(kind__in=[summary.kind for summary in summaries])]


def sections() -> list[Section]:
    found = []
    for panel in sorted(PANELS, key=lambda panel: panel.order):
        everything = panel.rows()
        if rows := list(everything[:PANEL_LENGTH]):
            total = len(rows) if len(rows) < PANEL_LENGTH else Paginator(everything, 1).count
            found.append(Section(panel.template, rows, total))
    return found
