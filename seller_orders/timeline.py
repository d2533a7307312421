"""One order's story: Amazon's events and people's actions, newest first."""

from django.urls import reverse

from seller_orders import fold
from seller_orders.facts import Facts, Source, Status
from seller_orders.models import Order
from sellerhub.staff.timeline import Event, with_actions


def _sentence(facts: Facts) -> str:
    status = (
        facts.amazon_status if facts.status in ("", Status.OTHER) else Status(facts.status).label
    )
    parts = [f"{status}."] if status else []
    if facts.asks_to_cancel and facts.status not in (Status.CANCELLED, Status.SHIPPED):
        skus = ", ".join(item.sku or item.item_id for item in facts.items if item.cancel_requested)
        parts.append(f"The buyer asks to cancel {skus or 'the order'}.")
    return " ".join(parts) or "The order changed."


def events(order: Order) -> list[Event]:
    # The same event often comes under several ids.
    distinct = {row.seen: row for row in order.observations.exclude(source=Source.FIX)}
    from_amazon = [
        Event(
            at=seen.at or row.created_at,
            who="Amazon" if row.source == Source.NOTIFICATION else "Read from Amazon",
            text=_sentence(seen.facts),
            link=reverse("notification", args=[row.notification_id]) if row.notification_id else "",
        )
        for seen, row in sorted(distinct.items(), key=lambda pair: fold.place(pair[0]))
    ]
    return with_actions(order.subject, from_amazon)
