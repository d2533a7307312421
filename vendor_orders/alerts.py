"""Alerts about POs: deadlines, changes by Amazon, and closing windows."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import timedelta

from django.db.models import Q
from django.utils import timezone

from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.jobs.leases import Run
from sellerhub.ui.words import count
from vendor_orders import queries
from vendor_orders.models import PurchaseOrder, Revision
from vendor_orders.quantities import to_ship
from vendor_orders.stock import shortfalls
from vendor_orders.sync import changes, store
from vendor_orders.sync.changes import Change

DUE, LATE, RUSH, CHANGED, WINDOW = "po_due", "po_late", "po_rush", "po_changed", "po_window"
ALTERED = "po_altered"
ABOUT_ACKNOWLEDGING = (DUE, LATE, RUSH, CHANGED)  # Today lists these POs already
DUE_WITHIN = timedelta(hours=6)
WINDOW_WITHIN = timedelta(hours=48)
ALTERED_FOR = timedelta(days=3)  # so that a change on Friday still shows on Monday
# Older deadlines raise no alert: the first sync loads six months, with POs never acknowledged.
ALERT_WITHIN = timedelta(days=7)


def watch(_run: Run) -> None:
    """The `po-alerts` job: open and close every alert about POs and stock."""
    now = timezone.now()
    found: dict[str, list[Cause]] = {kind: [] for kind in ABOUT_ACKNOWLEDGING}
    is_recent = Q(answer_due_at__gt=now - ALERT_WITHIN) | Q(answer_due_at=None)
    for order in queries.to_acknowledge().filter(is_recent, account__active=True):
        for kind, text in _alerts_for(order):
            link, due = order.get_absolute_url(), order.answer_due_at
            found[kind].append(Cause(order.subject, text, link, due))
    for kind, causes in found.items():
        reconcile(kind, causes)
    reconcile(ALTERED, _altered())
    reconcile(WINDOW, closing_windows())
    shortfalls.refresh_alerts()


def _alerts_for(order: PurchaseOrder) -> Iterator[tuple[str, str]]:
    """The kind and text of each alert about a PO that is not acknowledged."""
    if order.is_rush:
        yield RUSH, f"PO {order} is a rush order, and needs acknowledging."
    if order.is_past_new:
        yield CHANGED, f"Amazon changed PO {order} after it was acknowledged: acknowledge it again."
    if order.answer_due_at:
        left = order.answer_due_at - timezone.now()
        if left < timedelta():
            yield LATE, f"PO {order} is past its 24 hours, and is not acknowledged."
        elif left < DUE_WITHIN:
            yield DUE, f"The 24 hours to acknowledge PO {order} are running out."


def _altered() -> Iterator[Cause]:
    """POs with accepted lines that have a new window, a new ship-to or a cancelled line.

    These changes need no new acknowledgement, but they change what ships.
    """
    recent = Revision.objects.filter(
        at__gt=timezone.now() - ALTERED_FOR, order__account__active=True
    )
    revisions = [
        one
        for one in recent.select_related("order").defer("order__raw").order_by("at")
        if any(change["what"] != "answer" for change in one.changes)
    ]
    lines = store.lines_of({one.order for one in revisions})
    found: dict[PurchaseOrder, list[Change]] = defaultdict(list)
    for one in revisions:
        accepted = [
            line
            for line in lines[one.order_id]
            if line.record_first_accepted and (line.first_answered_at or one.at) <= one.at
        ]
        cancelled = {line.key for line in accepted if line.is_cancelled}
        for change in one.changes if accepted else []:
            if not change["line"] or (change["what"] == "quantity" and change["line"] in cancelled):
                found[one.order].append(change)
    for order, altered in found.items():
        text = f"Amazon changed PO {order}: check what you ship. {changes.summary(altered)}."
        yield Cause(order.subject, text, order.get_absolute_url())


def closing_windows() -> Iterator[Cause]:
    """POs whose window closes soon, with accepted units that have not shipped."""
    now = timezone.now()
    orders = PurchaseOrder.objects.filter(
        ~queries.CLOSED,
        leaves_by__gte=now,
        window_end__range=(now, now + WINDOW_WITHIN),
        account__active=True,
    )
    unshipped = Counter[PurchaseOrder]()
    for one in to_ship.of_orders(orders.defer("raw", "parties", "import_details")):
        unshipped[one.line.order] += one.left_by(timezone.localdate(one.line.order.window_end))
    for order, eaches in (+unshipped).items():
        text = (
            f"The {order.window_kind} window of PO {order} is about to close, with "
            f"{count(eaches, 'unit')} not shipped. If they have left, mark them as shipped."
        )
        yield Cause(order.subject, text, order.get_absolute_url(), order.window_end)
