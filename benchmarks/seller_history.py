"""A seller's history at 550 orders a day, with five notifications each, and today's open work."""

import random
from datetime import datetime, timedelta

from django.utils import timezone

from benchmarks.histories import (
    RARE_ASIN,
    RARE_SKU,
    about,
    analyse,
    digits,
    few_of,
    filling,
    insert,
)
from benchmarks.ingest import add_seller, ours
from benchmarks.traffic import CANCEL_SHARE, PRODUCTS, Traffic
from kibo.models import Entity
from notifications.models import Keyword, Notification
from seller_orders.models import (
    Alias,
    CancelRequest,
    Case,
    Observation,
    Order,
    OrderItem,
    Package,
    Scan,
)
from sellerhub import bulk
from sellerhub.accounts.models import Account
from sellerhub.alerts.models import Alert
from sellerhub.outbox.models import Submission
from sellerhub.staff.models import AuditEntry
from shipstation.models import Connection, Watch

BETWEEN_ORDERS, BODIES_KEPT = timedelta(days=1) / 550, timedelta(days=30)
OPEN_ORDERS, OPEN_REQUESTS, CHUNK = 400, 20, 10_000
SMALL = "small-shop"
_ORDER, _ITEM, _NOTIFICATION, _SUBMISSION = (
    one._meta.db_table for one in (Order, OrderItem, Notification, Submission)
)


def _add_orders(size: int, large: Account, small: Account) -> None:
    pick, few = random.Random(2), few_of(size)
    start = timezone.now() - size * BETWEEN_ORDERS - timedelta(days=1)

    def order(number: int, at: datetime) -> bulk.Row:
        is_cancelled = number in few[::5] if number in few else pick.random() < CANCEL_SHARE
        return {
            "account_id": small.pk if number in few else large.pk,
            "order_id": f"{pick.randint(111, 114)}-{pick.randrange(10**7):07}-{number:07}",
            "status": "cancelled" if is_cancelled else "shipped",
            "channel": "seller",
            "purchased_at": at,
            "ship_by": at + timedelta(days=1),
            "changed_at": at,
            "ended_at": at + timedelta(hours=pick.randint(1, 25)),
        }

    for numbers in bulk.batches(range(size), CHUNK):
        bulk.write(Order, [order(n, start + n * BETWEEN_ORDERS) for n in numbers])
    analyse(Order)


def _product(number: str, small: Account) -> dict[str, str]:
    """SQL for the SKU and ASIN of a product of the order `o`."""
    either = f"CASE WHEN o.account_id = {small.pk} THEN '{{}}' ELSE '{{}}' || {{}} END".format
    product = f"({number}) %% {PRODUCTS}"
    return {
        "sku": either(RARE_SKU, "SKU-", digits(product, 5)),
        "asin": either(RARE_ASIN, "B0", digits(product, 8)),
    }


def _add_items(small: Account) -> None:
    insert(
        OrderItem,
        f"{_ORDER} o CROSS JOIN (VALUES (1), (2)) AS p "
        f"WHERE p.column1 = 1 OR (o.id %% 3 = 0 AND o.account_id <> {small.pk}) ORDER BY o.id",
        {"quantity": 1},
        order_id="o.id",
        item_id=digits("o.id * 2 + p.column1", 14),
        **_product("o.id * 131 + p.column1 * 47", small),
    )


def _add_notifications(size: int, small: Account) -> None:
    """Two about each order, and three about offers. Only the latest have their bodies."""
    traffic, without_body = Traffic(), size - BODIES_KEPT // BETWEEN_ORDERS
    kinds = ", ".join(
        f"({n}, '{'ORDER_CHANGE' if n < 3 else 'ANY_OFFER_CHANGED'}')" for n in range(1, 6)
    )
    offered = _product("o.id * 17 + p.column1", small)["asin"]
    subject = f"CASE WHEN p.column1 < 3 THEN o.order_id ELSE {offered} END"
    insert(
        Notification,
        f"{_ORDER} o JOIN {_ITEM} i ON i.order_id = o.id AND i.item_id = "
        f"{digits('o.id * 2 + 1', 14)} CROSS JOIN (VALUES {kinds}) AS p ORDER BY o.id, p.column1",
        {"source": "amazon", "state": "applied"},
        type="p.column2",
        notification_id=f"'5b0e1c52-6b1d-4c7a-9a44-' || {digits('o.id * 5 + p.column1', 12)}",
        received_at="o.changed_at",
        event_time="o.changed_at",
        account_id="o.account_id",
        subject=subject,
        summary=f"'Amazon reports a change to ' || {subject} || '.'",
        keywords="CASE WHEN p.column1 < 3 THEN i.sku ELSE '' END",
    )
    latest = Notification.objects.filter(pk__gt=5 * without_body)
    latest.filter(type="ORDER_CHANGE").update(body=traffic.order_changes(1)[0].encode())
    latest.filter(type="ANY_OFFER_CHANGED").update(body=traffic.offer_change().encode())
    of_orders = "WHERE n.keywords <> '' ORDER BY n.id"
    insert(Keyword, f"{_NOTIFICATION} n {of_orders}", {}, notification_id="n.id", text="n.keywords")
    insert(
        Observation,
        f"{_NOTIFICATION} n JOIN {_ORDER} o ON o.order_id = n.subject {of_orders}",
        {"source": "notification", "facts": {"status": "unshipped", "items": []}},
        order_id="o.id",
        key="CAST(n.id AS text)",
        notification_id="n.id",
        at="n.event_time",
    )


def _add_parcels() -> None:
    """Each shipped order was scanned, and one in ten was confirmed from here."""
    shipped, code = f"{_ORDER} o WHERE o.status = 'shipped'", f"'1Z' || {digits('o.id', 16)}"
    parcel = {"code": code, "order_id": "o.order_id"}
    insert(Alias, shipped, {}, created_at="o.changed_at", **parcel)
    scan: dict[str, object] = {"verdict": "ok", "text": "OK", "via": "scanner", "actor": "packer"}
    insert(Scan, shipped, scan, at="o.changed_at", **parcel)
    sent = {"kind": "ship", "state": "confirmed", "previous": 0, "revision": 1, "payload": {}}
    times = dict.fromkeys(["created_at", "changed_at", "sent_at"], "o.ended_at")
    subject = about("order", "o", "order_id")
    insert(Submission, f"{shipped} AND o.id %% 10 = 0", sent, **subject, **times)
    insert(
        Package,
        f"{_SUBMISSION} s JOIN {_ORDER} o ON o.order_id = s.subject_key",
        {"number": 1, "carrier": "UPS", "quantities": {}},
        order_id="o.id",
        submission_id="s.id",
        tracking=code,
    )


def _add_cases(*accounts: Account) -> None:
    cancelled, subject = f"{_ORDER} o WHERE o.status = 'cancelled'", about("order", "o", "order_id")
    asked, ended = "o.changed_at", {"order_id": "o.id", "closed_at": "o.ended_at"}
    outcome: dict[str, object] = {"outcome": "cancelled"}
    insert(CancelRequest, cancelled, outcome, requested_at=asked, **ended)
    insert(Case, cancelled, outcome, asked_at=asked, opened_at=asked, stopped_at=asked, **ended)
    told = {"text": "'The buyer asks to cancel order ' || o.order_id || '.'", **subject}
    insert(Alert, cancelled, {"kind": "cancel_request"}, opened_at=asked, closed_at=asked, **told)
    for action in ("claimed", "stopped", "cancelled"):
        insert(AuditEntry, cancelled, {"actor": "desk", "action": action}, at=asked, **told)
    for account in accounts:
        link = Connection.objects.create(account=account)
        held = {"connection_id": link.pk, "aim": "hold", "state": "cancelled", "due_at": None}
        insert(Watch, f"{cancelled} AND o.account_id = {account.pk}", held, order_id="o.id")


def _add_kibo_orders() -> None:
    tenant = Account.objects.create(name="store", kind="kibo")
    insert(
        Entity,
        f"{_ORDER} o WHERE o.id %% 10 = 0",
        {"account_id": tenant.pk, "kind": "order", "status": "Completed"},
        key=f"'14a7c3f0e2b9d500' || {digits('o.id', 16)}",
        number="CAST(o.id AS text)",
        amazon_order_id="o.order_id",
        changed_at="o.changed_at",
        updated_at="o.changed_at",
    )


def fill(size: int) -> None:
    """Adds `size` orders to an empty database."""
    add_seller()
    large = Account.objects.get(name="shop")
    small = Account.objects.create(name=SMALL, kind="seller", region="na")
    with filling():
        _add_orders(size, large, small)
        _add_items(small)
        _add_notifications(size, small)
        _add_parcels()
        _add_cases(large, small)
        _add_kibo_orders()
    traffic = Traffic(seed=3)
    today = [traffic.order() for _ in range(OPEN_ORDERS)]
    ours([traffic.change(order, "Unshipped") for order in today])
    ours([traffic.cancel_request(order) for order in today[:OPEN_REQUESTS]])
    assert Case.objects.open().count() == OPEN_REQUESTS
