"""An order's history: Amazon's events, scans, submissions and people's actions, newest first."""

from collections.abc import Iterator

from django.db.models import Q
from django.urls import reverse

from seller_orders import fold
from seller_orders.facts import Source
from seller_orders.models import Order, Scan, outgoing
from sellerhub.outbox.explanations import explain
from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import UNDER_WAY
from sellerhub.staff.models import AuditEntry, name_in_history
from sellerhub.staff.timeline import Event, with_actions

MOST_SCANS = 50


def events(order: Order) -> list[Event]:
    return with_actions(order.subject, [*_from_amazon(order), *_scans(order), *_submissions(order)])


def _from_amazon(order: Order) -> Iterator[Event]:
    """Yield Amazon's events, without the reads that only repeat the event before them."""
    # The same event often comes under several ids.
    distinct = {row.snapshot: row for row in order.observations.exclude(source=Source.FIX)}
    last = ""
    for snapshot, row in sorted(distinct.items(), key=lambda pair: fold.sort_key(pair[0])):
        text, is_read = snapshot.facts.describe() or "The order changed.", row.source == Source.READ
        if is_read and text == last:
            continue
        last = text
        yield Event(
            at=snapshot.at or row.created_at,
            who="Read from Amazon" if is_read else "Amazon",
            text=text,
            link=reverse("notification", args=[row.notification_id]) if row.notification_id else "",
        )


def _scans(order: Order) -> Iterator[Event]:
    scans = Scan.objects.filter(order_id=order.order_id).select_related("user")
    for scan in scans.order_by("-pk")[:MOST_SCANS]:
        verb = "Scanned" if scan.via == Scan.Via.SCANNER else "Checked"
        what = "it" if scan.code == order.order_id else scan.code
        text = f"{verb} {what}: {scan.get_verdict_display()}."
        yield Event(at=scan.at, who=name_in_history(scan.actor, scan.user), text=text)


def _submissions(order: Order) -> Iterator[Event]:
    """Yield when each cancel and shipment was sent, and its result, labelled as on its card."""
    cancels = Q(kind=outgoing.CANCEL, account=order.account_id, subject_key=order.order_id)
    packages = Q(pk__in=list(order.packages.values_list("submission", flat=True)))
    submissions = list(Submission.objects.filter(cancels | packages).order_by("pk"))
    for one in submissions:
        what = "cancel" if one.kind == outgoing.CANCEL else "shipment"
        if one.sent_at:
            feed = f" in feed {one.reference}" if one.reference and what == "cancel" else ""
            yield Event(at=one.sent_at, who="SellerHub", text=f"Sent the {what}{feed}.")
        if one.state not in UNDER_WAY:
            text = f"{what.capitalize()}: {explain(one).label}. {one.reason}"
            yield Event(at=one.changed_at, who="SellerHub", text=text)
    # Each package is a subject of its own, so what people did to it is logged under its name.
    keys = {one.subject_key for one in submissions if one.kind == outgoing.SHIPMENT}
    entries = AuditEntry.objects.filter(account=order.account_id, subject_key__in=keys)
    for entry in entries.select_related("user"):
        yield Event(at=entry.at, who=entry.who, text=entry.text)
