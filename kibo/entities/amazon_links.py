"""Links Kibo's entities to Amazon orders.

They are matched by order id each time they are needed, so either side may arrive first.
"""

from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from kibo import fold
from kibo.models import Entity
from kibo.payloads import topics
from kibo.payloads.facts import Kind
from seller_orders.facts import Status
from seller_orders.models import Case, Order


@dataclass(frozen=True)
class ShipmentRow:
    """A Kibo shipment as an Amazon order's page shows it."""

    shipment: Entity
    latest: str
    warning: str


def open_cases() -> QuerySet[Case]:
    """Return the open cases: buyers' cancel requests and manual holds."""
    return Case.objects.open().select_related("order__cancel_request")


def warning(shipment: Entity, case: Case) -> str:
    """Describe how the shipment conflicts with an open case, or return ""."""
    order, state = case.order, shipment.state
    part = "part of " if order.facts.asks_for_part else ""
    why = (
        f"Amazon order {order} is on hold"
        if case.is_hold_alone
        else f"the buyer asks to cancel {part}Amazon order {order}"
    )
    if move := fold.last_move(state, shipment.history(), case.asked_at):
        what_happened = topics.sentence(shipment.title, move.change)
        has_shipped = state.status.upper() == fold.FULFILLED
        remedy = "Try to get the parcel back from the carrier" if has_shipped else "Stop it in Kibo"
        return f"{what_happened}, although {why}. {remedy}."
    # If Amazon knows that part of the order has shipped, the request is about the rest.
    if state.status.upper() == fold.FULFILLED and order.status != Status.PARTIALLY_SHIPPED:
        return (
            f"{shipment.title} is fulfilled, and {why}. "
            "Find out where the parcel is before you cancel."
        )
    return ""


def _row(shipment: Entity, case: Case | None) -> ShipmentRow:
    history = fold.in_order(shipment.history())
    latest = topics.sentence(str(shipment), history[-1].change) if history else ""
    return ShipmentRow(shipment, latest, warning(shipment, case) if case else "")


def section(order: Order) -> tuple[str, dict[str, Any]] | None:
    """Return the template and context of "In Kibo" on an Amazon order's page, if it is linked."""
    linked = Entity.objects.filter(amazon_order_id=order.order_id).for_display()
    entities = list(linked.prefetch_related("events"))
    if not entities:
        return None
    case = open_cases().filter(order=order).first()
    rows = [_row(one, case) for one in entities if one.kind == Kind.SHIPMENT]
    done = {*fold.STOPPED, fold.FULFILLED}
    may_ship = any(row.shipment.status.upper() not in done and not row.warning for row in rows)
    return "kibo/amazon_order.html", {
        "kibo_others": [one for one in entities if one.kind != Kind.SHIPMENT],
        "kibo_shipments": rows,
        "kibo_must_stop": may_ship and bool(case or order.status == Status.CANCELLED),
    }


def auto_cancel_veto(order: Order) -> str:
    """Give the reason why Kibo rules out cancelling this order automatically, or ""."""
    if Entity.objects.filter(amazon_order_id=order.order_id).exists():
        return "Kibo fulfils this order, and cancelling at Amazon would not stop its shipment."
    unread = Entity.objects.filter(
        kind=Kind.ORDER, read_at=None, read_due_at__isnull=False, account__active=True
    )
    if unread.exclude(account__kibo_tenant__api_url="").exists():
        return "Kibo has an order that is not read yet, and it may be this one."
    return ""
