"""Recording observations, and deriving orders, items, requests and cases from them."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from django.db import transaction
from django.db.models import QuerySet

from seller_orders import facts, fold
from seller_orders.cases import case_state
from seller_orders.facts import Source, Status
from seller_orders.fold import Snapshot
from seller_orders.models import CancelRequest, Observation, Order, OrderItem
from seller_orders.models.orders import ITEM_FACTS, ORDER_FACTS
from sellerhub import bulk
from sellerhub.bulk import Among, Row
from sellerhub.staff import audit
from sellerhub.subjects import Subject

OrderKey = tuple[int, str]  # its account's key, and Amazon's id


@dataclass(frozen=True, kw_only=True)
class NewObservation:
    """An observation that is about to be stored. `key` identifies it within its order."""

    account_id: int
    order_id: str
    key: str
    snapshot: Snapshot
    notification_id: int | None = None


def observe(observations: Sequence[NewObservation]) -> list[str]:
    """Store the observations and update their orders, in a fixed number of queries.

    Returns a description of each admin fix that they overruled.
    """
    incoming = {((one.account_id, one.order_id), one.key): one for one in observations}
    snapshots: dict[OrderKey, list[Snapshot]] = defaultdict(list)
    for (order, _), one in incoming.items():
        snapshots[order].append(one.snapshot)
    with transaction.atomic(savepoint=False):
        created = _create_missing(snapshots)
        # Without the lock, two batches could each derive an order without the other's observation.
        pks = _find(Order.objects.locked(), snapshots)
        history = _history(pks.values())
        # An order that has a history was created by another batch in the meantime.
        created = {order: state for order, state in created.items() if pks[order] not in history}
        rows, overruled = [], []
        for (order, key), one in incoming.items():
            pk = pks[order]
            overruled += _overrule_fixes(pk, one, history[pk])
            history[pk][key] = one.snapshot
            rows.append(_observation_row(pk, one))
        bulk.write(Observation, rows, unique=["order_id", "key"], update=["at", "facts"])
        _derive(pks, history, created)
        case_state.refresh(pks.values())
        if read := {row["order_id"] for row in rows if row["source"] == Source.READ}:
            Order.objects.filter(pk__in=read).update(reread_at=None)
    return overruled


def derive_again(order: Order) -> None:
    """Derive the order from its remaining observations. Call with the order locked."""
    _derive({(order.account_id, order.order_id): order.pk}, _history([order.pk]), {})


def _observation_row(order_pk: int, one: NewObservation) -> Row:
    return {
        "order_id": order_pk,
        "key": one.key,
        "source": one.snapshot.source,
        "at": one.snapshot.at,
        "facts": facts.to_json(one.snapshot.facts),
        "notification_id": one.notification_id,
    }


def _overrule_fixes(
    order_pk: int, incoming: NewObservation, history: dict[str, Snapshot]
) -> list[str]:
    """Remove the fixes that the new observation contradicts, from the database and `history`.

    A fix is dated when it was made, but a read is dated by the order's last change at Amazon. If
    the fix stayed, it would override every read until the order changed again.
    """
    texts = []
    for key in fold.overruled_fixes(history, incoming.snapshot):
        text = (
            "Amazon disagrees with a fix made in the admin. The fix: "
            f"{history.pop(key).facts.describe() or 'The buyer withdrew the request.'} "
            f"Amazon: {incoming.snapshot.facts.describe()} "
            "The fix is removed, and Amazon's record counts."
        )
        Observation.objects.filter(order=order_pk, key=key).delete()
        subject = Subject(incoming.account_id, "order", incoming.order_id)
        audit.record(user=None, subject=subject, action="overruled", text=text)
        texts.append(text)
    return texts


def _find(orders: QuerySet[Order], keys: Collection[OrderKey]) -> dict[OrderKey, int]:
    """Return the primary keys of those of these orders that exist."""
    candidates = orders.filter(Among("order_id", {id_ for _, id_ in keys}))
    found = candidates.values_list("account_id", "order_id", "pk")
    return {(account, id_): pk for account, id_, pk in found if (account, id_) in keys}


def _create_missing(snapshots: Mapping[OrderKey, list[Snapshot]]) -> dict[OrderKey, fold.State]:
    """Insert the orders that are new, and return the states that they were given.

    A blank row that was filled in afterwards would write each of its many indexes twice.
    """
    missing = snapshots.keys() - _find(Order.objects.all(), snapshots).keys()
    # In one sequence, so that two batches cannot deadlock.
    states = {order: fold.fold(snapshots[order]) for order in sorted(missing)}
    bulk.write(Order, [_order_row(order, state) for order, state in states.items()])
    return states


def _order_row(order: OrderKey, state: fold.State) -> Row:
    return {
        **vars(state.facts),
        "account_id": order[0],
        "order_id": order[1],
        "status": state.facts.status or Status.OTHER,
        "changed_at": state.changed_at,
        "ended_at": state.ended_at,
    }


def _history(pks: Collection[int]) -> dict[int, dict[str, Snapshot]]:
    """Load the stored snapshots, by order and then by observation key."""
    history: dict[int, dict[str, Snapshot]] = defaultdict(dict)
    stored = Observation.objects.filter(Among("order_id", pks))
    for pk, key, at, source, data in stored.values_list("order_id", "key", "at", "source", "facts"):
        history[pk][key] = Snapshot(at, source, facts.from_json(data))
    return history


def _derive(
    pks: Mapping[OrderKey, int],
    history: Mapping[int, dict[str, Snapshot]],
    created: Mapping[OrderKey, fold.State],
) -> None:
    """Fold each order's history, and write the order, its items and its request.

    An order that was just `created` is folded and written already.
    """
    orders, items, requests = [], [], []
    for order, pk in pks.items():
        if not (state := created.get(order)):
            state = fold.fold(history[pk].values())
            orders.append(_order_row(order, state))
        items += [{"order_id": pk, **vars(item)} for item in state.facts.items]
        if state.request:
            reason = state.facts.cancel_reason
            requests.append({"order_id": pk, "reason": reason, **vars(state.request)})
    derived = ["status", "changed_at", "ended_at", *ORDER_FACTS]
    bulk.write(Order, orders, unique=["order_id", "account_id"], update=derived)
    bulk.write(OrderItem, items, unique=["order_id", "item_id"], update=ITEM_FACTS)
    of_request = ["outcome", "reason", "requested_at", "closed_at"]
    bulk.write(CancelRequest, requests, unique=["order_id"], update=of_request)
