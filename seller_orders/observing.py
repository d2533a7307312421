"""Recording observations, and deriving orders, items, requests and cases from them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from django.db import transaction

from seller_orders import facts, fold, settling
from seller_orders.facts import Source, Status
from seller_orders.fold import Seen
from seller_orders.models import CancelRequest, Observation, Order, OrderItem
from seller_orders.models.orders import ITEM_FACTS, ORDER_FACTS
from sellerhub.db import upsert

OrderKey = tuple[int, str]


@dataclass(frozen=True, kw_only=True)
class Sighting:
    account_id: int
    order_id: str
    key: str
    seen: Seen
    notification_id: int | None = None


def observe(sightings: Sequence[Sighting]) -> None:
    """The same number of queries for a batch of any size."""
    with transaction.atomic(savepoint=False):
        orders = _lock({(one.account_id, one.order_id) for one in sightings})
        rows = {
            (one.account_id, one.order_id, one.key): Observation(
                order=orders[one.account_id, one.order_id],
                key=one.key,
                source=one.seen.source,
                at=one.seen.at,
                facts=facts.to_json(one.seen.facts),
                notification_id=one.notification_id,
            )
            for one in sightings
        }
        upsert(list(rows.values()), unique=["order", "key"], update=["at", "facts"])
        _derive(list(orders.values()))
        if read := [row.order.pk for row in rows.values() if row.source == Source.READ]:
            Order.objects.filter(pk__in=read).update(reread_at=None)


def _lock(keys: set[OrderKey]) -> dict[OrderKey, Order]:
    """Without the lock, two batches would each fold the order without the other's observation."""
    Order.objects.bulk_create(
        (Order(account_id=account, order_id=order) for account, order in sorted(keys)),
        ignore_conflicts=True,
    )
    candidates = Order.objects.filter(order_id__in={order for _, order in keys})
    by_key = {(order.account_id, order.order_id): order for order in candidates.locked()}
    return {key: by_key[key] for key in sorted(keys)}


def _derive(orders: list[Order]) -> None:
    observations: dict[int, list[Seen]] = defaultdict(list)
    stored = Observation.objects.filter(order__in=orders)
    for order_pk, at, source, data in stored.values_list("order__pk", "at", "source", "facts"):
        observations[order_pk].append(Seen(at, source, facts.from_json(data)))
    items, requests = [], []
    for order in orders:
        state = fold.fold(observations[order.pk])
        order.status, order.changed_at = state.facts.status or Status.OTHER, state.changed_at
        for name in ORDER_FACTS:
            setattr(order, name, getattr(state.facts, name))
        items += [OrderItem(order=order, **facts.said(item)) for item in state.facts.items]
        if state.request:
            reason = state.facts.cancel_reason
            requests.append(CancelRequest(order=order, reason=reason, **vars(state.request)))
    upsert(orders, unique=["order_id", "account"], update=["status", "changed_at", *ORDER_FACTS])
    upsert(items, unique=["order", "item_id"], update=ITEM_FACTS)
    upsert(requests, unique=["order"], update=["outcome", "reason", "requested_at", "closed_at"])
    settling.settle([order.pk for order in orders])
