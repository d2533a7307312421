"""Today's figures and panels: what the apps register, and every alert that no panel shows."""

from collections.abc import Container
from dataclasses import dataclass
from typing import Any

from django.core.paginator import Paginator
from django.db.models import Count, F, Max, Min, Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from sellerhub.alerts.kinds import kind_of, urgent_names
from sellerhub.alerts.models import Alert
from sellerhub.dashboard.registry import FIGURES, PANELS, Figure, Tally

PANEL_LENGTH = 5
REFRESH_SECONDS = 5  # unless an alert opens or closes


@dataclass(frozen=True)
class Section:
    template: str
    rows: list[Any]
    total: int
    tally: Tally | None
    url: str  # of the whole list
    is_urgent: bool


def _open_alerts() -> QuerySet[Alert]:
    soonest = F("due_at").asc(nulls_last=True)
    return Alert.objects.awake().select_related("account").order_by(soonest, "pk")


def alerts_of(kind: str) -> QuerySet[Alert]:
    return _open_alerts().filter(kind=kind)


def urgent_alerts() -> QuerySet[Alert]:
    return _open_alerts().filter(kind__in=urgent_names())


def other_alerts(*, urgent: bool) -> list[Alert]:
    """Return the open alerts that no panel shows.

    If they are too many for a panel, the commonest kinds become one row each, so that all show.
    """
    others = _open_alerts().exclude(kind__in=[kind for one in PANELS for kind in one.alert_kinds])
    is_urgent = Q(kind__in=urgent_names())
    others = others.filter(is_urgent if urgent else ~is_urgent)
    totals = others.order_by().values_list("kind").annotate(Count("pk"), Min("opened_at"))
    room = PANEL_LENGTH if urgent else 2 * PANEL_LENGTH
    rows, summaries = sum(total for _, total, _ in totals), []
    for kind, total, since in sorted(totals, key=lambda row: (-row[1], row[0])):
        if total > PANEL_LENGTH or (total > 1 and rows > room):
            rows -= total - 1
            text, link = (
                f"{kind_of(kind).label}: {total:,} alerts",
                f"{reverse('alerts')}?kind={kind}",
            )
            summaries.append(Alert(kind=kind, text=text, link=link, opened_at=since))
    if len(summaries) == len(totals):
        return summaries
    return [*summaries, *others.exclude(kind__in=[summary.kind for summary in summaries])]


def version() -> str:
    """Changes when Today should be worked out again, so that most polls make only this query.

    Whatever is urgent opens an alert, a new cancel request included, and so shows at once.
    """
    alerts = Alert.objects.open().aggregate(total=Count("pk"), last=Max("pk"))
    return f"{alerts['total']}-{alerts['last']}-{timezone.now().timestamp() // REFRESH_SECONDS:.0f}"


def tallies(offered: Container[str]) -> dict[Figure, Tally]:
    """The figures whose lists are among these URL names, in order."""
    figures = sorted(FIGURES, key=lambda figure: figure.order)
    return {figure: figure.tally() for figure in figures if figure.url_name in offered}


def sections(shown: dict[Figure, Tally]) -> list[Section]:
    """The panels that have rows, the urgent ones first. A panel shows only if its figure does."""
    found = []
    for panel in sorted(PANELS, key=lambda panel: panel.order):
        tally = shown.get(panel.figure) if panel.figure else None
        if panel.figure and not (tally and tally.count):
            continue
        everything = panel.rows()
        if rows := list(everything if panel.shows_all else everything[:PANEL_LENGTH]):
            total = tally.count if tally else len(rows)
            if not tally and total == PANEL_LENGTH:
                total = Paginator(everything, 1).count
            url = panel.figure.url if panel.figure else ""
            is_urgent = panel.urgent or bool(tally and tally.urgent)
            found.append(Section(panel.template, rows, total, tally, url, is_urgent))
    return sorted(found, key=lambda section: not section.is_urgent)
