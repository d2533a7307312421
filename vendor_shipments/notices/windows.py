"""Warning a person, before the goods leave, that a notice's dates miss a PO's window.

It is no preflight rule: Amazon takes such a notice, and a packing list's goods have often left.
"""

from collections import defaultdict

from django.utils import timezone

from sellerhub.ui import words
from vendor_shipments.notices.findings import Finding, Rule
from vendor_shipments.notices.notice import Notice


def missed(notice: Notice) -> list[Finding]:
    """One warning for the POs that share a miss. An estimated delivery date gives none."""
    if notice.shipment.departed_at:
        return []
    dates = {"ship": notice.left_at, "delivery": notice.shipment.delivery_at}
    misses = defaultdict(list)
    for order in notice.described.orders:
        kind, start, end = order.window_kind, order.window_start, order.window_end
        if not ((moment := dates.get(kind)) and start and end):
            continue
        day, opens, closes = map(timezone.localdate, (moment, start, end))
        if day < opens:
            misses[kind, "before", f"opens on {words.day(opens)}"].append(order.number)
        elif day > closes:
            misses[kind, "after", f"ends on {words.day(closes)}"].append(order.number)
    return [
        Finding(
            Rule.DATES,
            f"The {kind} date is {side} the window of {words.some('PO', numbers)}, which {edge}.",
            blocks=False,
        )
        for (kind, side, edge), numbers in misses.items()
    ]
