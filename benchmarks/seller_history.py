"""A seller's history at 550 orders a day, with five notifications each, and today's open work."""

import random
import uuid
from collections import defaultdict
from datetime import datetime, timedelta

from django.db import models, transaction
from django.utils import timezone

from benchmarks.ingest import add_seller, ours
from benchmarks.pagelist import Page
from benchmarks.traffic import CANCEL_SHARE, PRODUCTS, Traffic, asin, sku
from notifications.models import Keyword, Notification
from seller_orders.models import Alias, CancelRequest, Case, Observation, Order, OrderItem, Scan
from sellerhub import bulk
from sellerhub.accounts.models import Account
from sellerhub.alerts.models import Alert
from sellerhub.staff.models import AuditEntry

BETWEEN_ORDERS, BODIES_KEPT = timedelta(days=1) / 550, timedelta(days=30)
OFFERS_AN_ORDER, OPEN_ORDERS, OPEN_REQUESTS, CHUNK = 3, 400, 20, 5_000


class _History:
    """Collects rows to insert. The tables start empty, so a model's nth row gets the id n."""

    def __init__(self) -> None:
        self.account = Account.objects.get(name="shop").pk
        self._traffic, self._random = Traffic(), random.Random(2)
        self._rows: dict[type[models.Model], list[bulk.Row]] = defaultdict(list)
        self._totals: dict[type[models.Model], int] = defaultdict(int)
        self._bodies = {
            "ORDER_CHANGE": self._traffic.order_changes(1)[0].encode(),
            "ANY_OFFER_CHANGED": self._traffic.offer_change().encode(),
        }
        self._bodies_since = timezone.now() - BODIES_KEPT

    def _add(self, model: type[models.Model], **row: object) -> int:
        self._rows[model].append(row)
        self._totals[model] += 1
        return self._totals[model]

    def write(self) -> None:
        with transaction.atomic():
            for model, rows in self._rows.items():
                bulk.write(model, rows)
        self._rows.clear()

    def _notify(self, kind: str, at: datetime, subject: str, keywords: list[str]) -> int:
        pk = self._add(
            Notification,
            source="amazon",
            type=kind,
            notification_id=str(uuid.UUID(int=self._random.getrandbits(128))),
            body=self._bodies[kind] if at > self._bodies_since else None,
            received_at=at,
            event_time=at,
            account_id=self.account,
            subject=subject,
            summary=f"Amazon reports a change to {subject}.",
            keywords=" ".join(keywords),
            state="applied",
        )
        for word in keywords:
            self._add(Keyword, notification_id=pk, text=word)
        return pk

    def add_order(self, at: datetime) -> None:
        made, is_cancelled = self._traffic.order(), self._random.random() < CANCEL_SHARE
        status = "cancelled" if is_cancelled else "shipped"
        pk = self._add(
            Order,
            account_id=self.account,
            order_id=made.id,
            status=status,
            channel="seller",
            purchased_at=at,
            ship_by=at + timedelta(days=1),
            changed_at=at,
            ended_at=at + timedelta(hours=self._random.randint(1, 25)),
        )
        for item in made.items:
            known = {"item_id": item.id, "sku": item.sku, "asin": item.asin}
            self._add(OrderItem, order_id=pk, quantity=item.quantity, **known)
        for step in ("unshipped", status):
            told = self._notify("ORDER_CHANGE", at, made.id, [item.sku for item in made.items])
            seen = {"source": "notification", "at": at, "facts": {"status": step, "items": []}}
            self._add(Observation, order_id=pk, key=str(told), notification_id=told, **seen)
        for _ in range(OFFERS_AN_ORDER):
            self._notify("ANY_OFFER_CHANGED", at, asin(self._random.randrange(PRODUCTS)), [])
        if is_cancelled:
            self._add_case(pk, made.id, at)
            return
        parcel = {"code": f"1Z{pk:016}", "order_id": made.id}
        self._add(Alias, created_at=at, **parcel)
        self._add(Scan, at=at, verdict="ok", text="OK", via="scanner", actor="packer", **parcel)

    def _add_case(self, pk: int, order_id: str, at: datetime) -> None:
        ended = {"order_id": pk, "outcome": "cancelled", "closed_at": at + timedelta(minutes=20)}
        self._add(CancelRequest, requested_at=at, **ended)
        self._add(Case, asked_at=at, opened_at=at, stopped_at=at + timedelta(minutes=4), **ended)
        about = {"account_id": self.account, "subject_kind": "order", "subject_key": order_id}
        text = f"The buyer asks to cancel order {order_id}."
        self._add(Alert, kind="cancel_request", text=text, opened_at=at, closed_at=at, **about)
        for action in ("claimed", "stopped", "cancelled"):
            self._add(AuditEntry, at=at, actor="desk", action=action, text=text, **about)


def fill(size: int) -> list[Page]:
    """Adds `size` orders, and returns the pages to time."""
    add_seller()
    history, start = _History(), timezone.now() - size * BETWEEN_ORDERS - timedelta(days=1)
    for number in range(size):
        history.add_order(start + number * BETWEEN_ORDERS)
        if number % CHUNK == CHUNK - 1:
            history.write()
    history.write()
    traffic = Traffic(seed=3)
    today = [traffic.order() for _ in range(OPEN_ORDERS)]
    ours([traffic.change(order, "Unshipped") for order in today])
    ours([traffic.cancel_request(order) for order in today[:OPEN_REQUESTS]])
    assert Case.objects.open().count() == OPEN_REQUESTS
    return _pages(start, Order.objects.earliest("pk"), Notification.objects.earliest("pk"))


def _pages(start: datetime, order: Order, notification: Notification) -> list[Page]:
    days = f"since={start:%F}&until={start + timedelta(days=7):%F}"
    searches = {
        "an old order id": order.order_id,
        "a SKU": sku(7).lower(),
        "an ASIN": asin(7),
        "nothing that exists": "absent-7",
    }
    urls = {
        "Today": "/",
        "The live counts of every page": "/live/",
        "A notification": Notification.objects.latest("pk").get_absolute_url(),
        "Inbox": "/inbox/",
        "Inbox, page 20": "/inbox/?page=20",
        "Inbox, by time": "/inbox/?sort=-event_time",
        "Inbox, a common type": "/inbox/?type=ANY_OFFER_CHANGED",
        "Inbox, an absent type": "/inbox/?type=PRICING_HEALTH",
        "Inbox, an account": "/inbox/?account=shop",
        "Inbox, the failed": "/inbox/?state=failed",
        "Inbox, an old week": f"/inbox/?{days}",
        "Inbox, for a notification id": f"/inbox/?q={notification.notification_id}",
        "An order": order.get_absolute_url(),
        "Orders": "/orders/",
        "Orders, by ship-by time": "/orders/?sort=ship_by",
        "Orders, by id": "/orders/?sort=-order_id",
        "Orders, the unshipped": "/orders/?status=unshipped",
        "Orders, an account": "/orders/?account=shop",
        "Orders, those due": "/orders/?ship=due&account=shop",
        "Orders, shipped late": f"/orders/?ship=shipped_late&{days}",
        "Orders, cancelled without a request": "/orders/?ship=seller_cancelled",
        "A listing": f"/listing/?account={order.account_id}&id={sku(7)}",
        "Performance, of orders": "/performance/",
        "Cancels": "/cancels/",
        "Cancels, all": "/cancels/?outcome=all",
        "Scan": "/scan/",
        "Do-not-ship list": "/cancels/do-not-ship/",
        "Alerts": "/alerts/",
        "Audit log": "/audit/",
        "Audit log, for an order id": f"/audit/?q={order.order_id}",
        "Connections": "/connections/",
    }
    for name, path in (("Search", "/search/"), ("Inbox", "/inbox/"), ("Orders", "/orders/")):
        urls |= {f"{name}, for {what}": f"{path}?q={text}" for what, text in searches.items()}
    return [Page(label, url) for label, url in urls.items()]
