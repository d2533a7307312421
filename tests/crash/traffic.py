"""Orders and POs at the simulated Amazon, and a record of each message that reaches the queue."""

import re
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from django.utils import timezone

from simulator import purchase_orders
from tests.support import seller_orders
from tests.support.accounts import VENDOR_ID
from tests.support.purchase_orders import line

ASK, WITHDRAW = "asks to cancel", "withdraws the request"
# The events that may follow the placing of an order, each sequence with its weight.
SEQUENCES = {
    ("Unshipped", "Shipped"): 10,
    ("Unshipped", "PartiallyShipped", "Shipped"): 2,
    ("Unshipped", ASK, "Canceled"): 3,
    ("Unshipped", ASK, "Shipped"): 1,
    ("Unshipped", ASK, WITHDRAW, "Shipped"): 1,
    ("Unshipped", ASK, WITHDRAW, ASK): 0.5,
    ("Unshipped", ASK): 0.5,
    ("Canceled",): 1,
}
ORDERS_UNDER_WAY = 15  # so that one order's messages land in neighbouring batches


def id_of(body):
    return re.search(r'"NotificationId": "(.+?)"', body)[1]


def order_of(body):
    return re.search(r'"AmazonOrderId": "(.+?)"', body)[1]


class Traffic:
    def __init__(self, world, random):
        self.world, self.random = world, random
        self.bodies = []
        self._under_way = []
        send = world.sqs.send

        def recording(queue, body):
            self.bodies.append(body)
            return send(queue, body)

        world.sqs.send = recording

    @property
    def ids(self):
        return set(map(id_of, self.bodies))

    def ids_in_queue(self, *, with_received):
        """`with_received` includes those that SellerHub has received, and not deleted."""
        with self.world.lock:
            (queue,) = self.world.sqs.queues.values()
            messages = [*queue.waiting, *(queue.in_flight.values() if with_received else ())]
        return {id_of(message.body) for message in messages}

    def _place(self):
        number = len(self.world.seller.orders) + 1
        skus, now = ("TENT", "PEG")[: 1 + number % 2], timezone.now()
        return seller_orders.place(
            self.world, number, skus=skus, status="Pending", purchased_at=now
        )

    def publish(self, messages):
        """Move orders along until that many more messages have reached the queue."""
        wanted = len(self.bodies) + messages
        while len(self.bodies) < wanted:
            with self.world.lock:
                self._step()

    @contextmanager
    def trickling(self):
        """Publishes twenty messages a second meanwhile."""
        done = threading.Event()

        def trickle():
            while not done.wait(0.25):
                self.publish(5)

        with ThreadPoolExecutor(1) as pool:
            trickling = pool.submit(trickle)
            try:
                yield
            finally:
                done.set()
        trickling.result()

    def _step(self):
        if len(self._under_way) < ORDERS_UNDER_WAY:
            (events,) = self.random.choices(list(SEQUENCES), list(SEQUENCES.values()))
            self._under_way.append((self._place(), list(events)))
            return
        order, events = entry = self.random.choice(self._under_way)
        if (event := events.pop(0)) in (ASK, WITHDRAW):
            self.world.seller.ask_to_cancel(order, "Too late" if event == ASK else None)
        else:
            self.world.seller.set_status(order, event)
        if not events:
            self._under_way.remove(entry)

    def purchase_order(self):
        lines = [line(n, self.random.randint(1, 50)) for n in range(1, self.random.randint(2, 5))]
        with self.world.lock:
            number = f"PO{len(self.world.vendor.orders):06}"
            order = purchase_orders.PurchaseOrder(number, VENDOR_ID, lines, window_kind="delivery")
            self.world.vendor.add(order)
        return number
