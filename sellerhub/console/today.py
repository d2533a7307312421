"""Today's panels: what the apps register, then every alert that none of them shows."""

from dataclasses import dataclass
from typing import Any

from django.db.models import F, QuerySet

from sellerhub.alerts.models import Alert
from sellerhub.console.registry import PANELS

PANEL_LENGTH = 25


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


def other_alerts() -> QuerySet[Alert]:
    return _open_alerts().exclude(kind__in=[kind for one in PANELS for kind in one.alert_kinds])


def sections() -> list[Section]:
    found = []
    for panel in sorted(PANELS, key=lambda panel: panel.order):
        queryset = panel.rows()
        if rows := list(queryset[:PANEL_LENGTH]):
            total = len(rows) if len(rows) < PANEL_LENGTH else queryset.count()
            found.append(Section(panel.template, rows, total))
    return found
