"""The columns of this app's exports."""

from operator import attrgetter

from seller_orders.models import CancelRequest, Case, Order, Scan
from seller_orders.scan import do_not_ship
from sellerhub.ui.exports import Export

ORDERS = Export(
    name="orders",
    model=Order,
    columns={
        "account": attrgetter("account.name"),
        "order_id": attrgetter("order_id"),
        "status": attrgetter("status"),
        "fulfilled_by": lambda order: order.channel or None,
        "marketplace_id": lambda order: order.marketplace_id or None,
        "purchased_at": attrgetter("purchased_at"),
        "ship_by": attrgetter("ship_by"),
        "changed_at": attrgetter("changed_at"),
    },
)

CANCEL_REQUESTS = Export(
    name="cancel-requests",
    model=CancelRequest,
    related="order__account",
    columns={
        "account": attrgetter("order.account.name"),
        "order_id": attrgetter("order.order_id"),
        "open": attrgetter("is_open"),
        "requested_at": attrgetter("requested_at"),
        "outcome": attrgetter("outcome"),
        "closed_at": attrgetter("closed_at"),
        "ship_by": attrgetter("order.ship_by"),
        "reason": lambda request: request.reason or None,
    },
)

CASES = Export(
    name="cancel-cases",
    model=Case,
    related="order__account",
    records=lambda cases: cases.with_steps().iterator(chunk_size=2000),  # type: ignore[attr-defined]
    columns={
        "account": attrgetter("order.account.name"),
        "order_id": attrgetter("order.order_id"),
        "open": attrgetter("is_open"),
        "requested_at": attrgetter("asked_at"),
        "outcome": attrgetter("outcome"),
        "step": lambda case: case.step[0],
        "held": lambda case: bool(case.held_at),
        "owner": lambda case: str(case.owner) if case.owner else None,
        "stopped_at": attrgetter("stopped_at"),
        "packed_at": attrgetter("packed_at"),
        "closed_at": attrgetter("closed_at"),
        "ship_by": attrgetter("order.ship_by"),
        "reason": lambda case: case.reason or None,
    },
)

DO_NOT_SHIP = Export(
    name="do-not-ship",
    model=Order,
    records=do_not_ship.entries,
    columns={
        "account": attrgetter("order.account.name"),
        "order_id": attrgetter("order.order_id"),
        "why": attrgetter("why"),
        "skus": attrgetter("skus"),
        "aliases": lambda entry: ", ".join(entry.aliases) or None,
        "packed_at": attrgetter("order.packed_at"),
        "ship_by": attrgetter("order.ship_by"),
    },
)

SCANS = Export(
    name="scans",
    model=Scan,
    related="user",
    columns={
        "at": attrgetter("at"),
        "code": attrgetter("code"),
        "order_id": lambda scan: scan.order_id or None,
        "verdict": attrgetter("verdict"),
        "text": attrgetter("text"),
        "via": attrgetter("via"),
        "by": attrgetter("actor"),
        "username": lambda scan: scan.user.username if scan.user else None,
    },
)
