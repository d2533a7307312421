"""The columns of this app's exports."""

from collections.abc import Callable
from datetime import datetime
from operator import attrgetter

from django.db.models import Exists, OuterRef, Q

from seller_orders.models import (
    Alias,
    CancelRequest,
    Case,
    Observation,
    Order,
    OrderItem,
    Scan,
    outgoing,
)
from seller_orders.scan import do_not_ship
from sellerhub import scope
from sellerhub.ui.exports import Export, streamed


def _heard_of_since(order_field: str) -> Callable[[datetime], Q]:
    """Select by when SellerHub learnt of a change, which can be long after Amazon made it."""

    def condition(moment: datetime) -> Q:
        heard = Observation.objects.filter(created_at__gte=moment)
        return Q(**{f"{order_field}__in": heard.values("order")})

    return condition


def _case_changed_since(moment: datetime) -> Q:
    """Select the cases with news from Amazon, a person's step, a cancel's progress or a scan."""
    cancels = outgoing.of_order(outgoing.cancels(), "order__").filter(changed_at__gte=moment)
    return (
        _heard_of_since("order")(moment)
        | Q(opened_at__gte=moment)
        | Q(touched_at__gte=moment)
        | Q(Exists(cancels))
        | Q(order__order_id__in=Scan.objects.filter(at__gte=moment).values("order_id"))
    )


def _entry_changed_since(moment: datetime) -> Q:
    """Select the orders whose entry in the do-not-ship list may be new or different."""
    return (
        _heard_of_since("pk")(moment)
        | Q(pk__in=Case.objects.filter(_case_changed_since(moment)).values("order"))
        | Q(order_id__in=Scan.objects.filter(at__gte=moment).values("order_id"))
        | Q(order_id__in=Alias.objects.filter(created_at__gte=moment).values("order_id"))
    )


ORDERS = Export(
    name="orders",
    model=Order,
    changed_since=_heard_of_since("pk"),
    id_field="order_id",
    types={"ship_by": datetime},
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

ORDER_ITEMS = Export(
    name="order-items",
    model=OrderItem,
    related="order__account",
    changed_since=_heard_of_since("order"),
    id_field="order__order_id",
    types={"quantity": int, "shipped": int, "cancel_requested": bool},
    columns={
        "account": attrgetter("order.account.name"),
        "order_id": attrgetter("order.order_id"),
        "order_item_id": attrgetter("item_id"),
        "sku": lambda item: item.sku or None,
        "asin": lambda item: item.asin or None,
        "title": lambda item: item.title or None,
        "quantity": attrgetter("quantity"),
        "shipped": attrgetter("shipped"),
        "cancel_requested": attrgetter("cancel_requested"),
    },
)

CANCEL_REQUESTS = Export(
    name="cancel-requests",
    model=CancelRequest,
    related="order__account",
    changed_since=_heard_of_since("order"),
    id_field="order__order_id",
    types={"open": bool, "ship_by": datetime},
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
    records=lambda cases: streamed(cases.with_steps()),  # type: ignore[attr-defined]
    changed_since=_case_changed_since,
    id_field="order__order_id",
    types={"open": bool, "held": bool, "ship_by": datetime},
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
    changed_since=_entry_changed_since,
    id_field="order_id",
    position=lambda entry: (entry.order.pk, 0),
    types={"ship_by": datetime},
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


def _may_name_order() -> Q:
    """Someone limited to accounts is told a scan's order only if it is theirs.

    An id that nobody has is stored and another account's is not, which would tell the two apart.
    """
    is_theirs = Exists(Order.objects.filter(order_id=OuterRef("order_id")))
    return ~Q(order_id="") if scope.sees_all() else Q(is_theirs)


SCANS = Export(
    name="scans",
    model=Scan,
    related="user",
    changed_since=lambda moment: Q(at__gte=moment),
    records=lambda scans: streamed(scans.annotate(names_order=_may_name_order())),
    id_field="order_id",
    id_is_shown=_may_name_order,
    types={"at": datetime},
    columns={
        "at": attrgetter("at"),
        "code": attrgetter("code"),
        "order_id": lambda scan: scan.order_id if scan.names_order else None,
        "verdict": attrgetter("verdict"),
        "text": attrgetter("text"),
        "via": attrgetter("via"),
        "by": attrgetter("actor"),
        "username": lambda scan: scan.user.username if scan.user else None,
    },
)
