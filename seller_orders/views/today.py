"""The open cases that Today shows."""

from django.db.models import Q, QuerySet

from seller_orders.models import Case
from sellerhub.dashboard.today import PANEL_LENGTH

NEWEST = 10


def cases() -> QuerySet[Case]:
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
