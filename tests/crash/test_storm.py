"""The three promises, while processes are killed, the database crashes and Amazon misbehaves.

docs/faults.md describes the run. The seed fixes the traffic, the faults and the kills, but what
each kill interrupts depends on timing.
"""

import os
import random
import re
import signal
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import timedelta

import pytest

from sellerhub.outbox import states
from sellerhub.outbox.senders import SENDERS
from tests.crash import disruptions
from tests.crash.site import Host, processes
from tests.crash.staff import Browser
from tests.crash.traffic import Traffic
from tests.support import accounts
from tests.support.commands import export
from tests.support.messages import deliver
from tests.support.waiting import later


@dataclass(frozen=True)
class Size:
    rounds: int
    messages: int
    acknowledgements: int
    seed: int


# The short run's seed picks every delivery fault, and kills what its timed kills do not.
SIZES = {"short": Size(3, 600, 12, seed=365), "long": Size(25, 20_000, 300, seed=1)}
SIZE = SIZES[os.environ.get("SELLERHUB_TEST_CRASH") or "short"]
SEED = int(os.environ.get("SELLERHUB_TEST_CRASH_SEED") or SIZE.seed)
NEEDS_NO_ALERT = {"confirmed", "unverifiable", "superseded"}
STATUSES = {"Canceled": "cancelled", "PartiallyShipped": "partially_shipped"}


class Storm:
    def __init__(self, site):
        self.site, self.world = site, site.world
        self.random = random.Random(SEED)
        self.traffic = Traffic(self.world, random.Random(SEED))
        self.disruptions = disruptions.Disruptions(site, self.random)
        self.browser = Browser(site)
        self.decided = []

    def run_rounds(self):
        site = self.site
        self.world.access.limits_apply = True
        self.world.vendor.processing_time = timedelta(seconds=1)
        site.environment |= {"SELLERHUB_WORKERS": "2", "SELLERHUB_PO_SWEEP_SECONDS": "5"}
        site.set_up()
        site.add_user()
        numbers = self._new_purchase_orders()
        site.hosts += [Host(site) for _ in range(2 if site.postgres else 1)]
        site.wait_until(self.browser.sign_in, "someone can sign in")
        targets = []
        for turn in range(SIZE.rounds):
            following = self._new_purchase_orders() if turn + 1 < SIZE.rounds else []
            targets = targets or self.random.sample(
                disruptions.KILL_TARGETS, len(disruptions.KILL_TARGETS)
            )
            self._round(turn, numbers, targets.pop())
            numbers = following

    def _new_purchase_orders(self):
        return [self.traffic.purchase_order() for _ in range(SIZE.acknowledgements // SIZE.rounds)]

    def _round(self, turn, numbers, target):
        site = self.site
        self.disruptions.turn_faults_on(turn)
        self.disruptions.plan_timed_kill(
            disruptions.TIMED_KILLS[turn % len(disruptions.TIMED_KILLS)]
        )
        order_ids = [self.traffic.cancel_request()] if turn % 2 else []  # feeds are scarce
        self.decided += numbers + order_ids
        with ThreadPoolExecutor(3) as staff:
            work = [staff.submit(self.traffic.publish, SIZE.messages // SIZE.rounds)]
            work += [staff.submit(self.browser.acknowledge, number) for number in numbers]
            work += [staff.submit(self.browser.cancel, order_id) for order_id in order_ids]
            time.sleep(self.random.uniform(0, 2))
            self.disruptions.kill(target)
            site.wait_until(lambda: all(one.done() for one in work), "the staff have finished")
        for one in work:
            one.result()
        site.wait_until(lambda: not site.queue.waiting, "the queue is read")
        site.wait_until(
            lambda: self.disruptions.timed_kill_is_done or self._none("state = 'pending'"),
            "the acknowledgements are sent",
        )
        self.disruptions.cancel_timed_kill()

    def _none(self, where):
        return self.site.rows(f"SELECT 1 FROM outbox_submission WHERE {where}") == []

    def wait_for_recovery(self):
        """Turns the faults off, and waits for SellerHub to catch up without anyone's help."""
        site = self.site
        with self.world.lock:
            self.world.faults.off()
        self.traffic.publish(1)  # this releases the messages that a fault has delayed
        site.wait_until(lambda: self._none("state IN ('pending', 'sending')"), "all are sent")
        site.wait_until(self._all_that_took_effect_is_confirmed, "read-back has finished")
        waiting = "SELECT 1 FROM notifications_notification WHERE state = 'pending'"
        site.wait_until(lambda: not site.queue.depth and site.rows(waiting) == [], "all is applied")

    def took_effect(self):
        """The POs and orders that Amazon has really acknowledged or cancelled."""
        with self.world.lock:
            self.world.vendor.catch_up(everything=True)
            self.world.seller.catch_up()
            purchase_orders, orders = self.world.vendor.orders, self.world.seller.orders
            return {
                key
                for key in self.decided
                if (key in orders and orders[key].status == "Canceled")
                or (key in purchase_orders and purchase_orders[key].state != "New")
            }

    def _all_that_took_effect_is_confirmed(self):
        rows = self.site.rows("SELECT subject_key FROM outbox_submission WHERE state = 'confirmed'")
        return rows is not None and {key for (key,) in rows} >= self.took_effect()

    def stop(self):
        groups = set()
        for host in self.site.hosts:
            host.keep_running()
            self.site.wait_until(lambda host=host: "running" in host.serve.output, "serve is up")
        hosts, self.site.hosts = self.site.hosts, []
        for host in hosts:
            host.processes_by_role()
            groups |= host.groups
            host.serve.process.send_signal(signal.SIGTERM)
        assert [host.serve.process.wait(90) for host in hosts] == [0] * len(hosts)
        self.site.wait_until(
            lambda: not any(one.group in groups for one in processes()), "no orphan is left"
        )


def by_order(rows, *ignored):
    return {row["order_id"]: row | dict.fromkeys(ignored) for row in rows}


def check_every_message_is_stored_once(site, traffic):
    stored = site.export("notifications")
    assert Counter(row["notification_id"] for row in stored) == Counter(traffic.ids)
    assert {row["state"] for row in stored} == {"applied"}


def check_orders_equal_a_clean_runs(site, traffic):
    """The clean run takes each message once, in one process, and on a database of its own."""
    orders, requests = site.export("orders"), site.export("cancel-requests")
    accounts.offline()
    deliver(*dict.fromkeys(traffic.bodies))
    assert by_order(orders) == by_order(export("orders"))
    # The buyer's reason comes only from reading the order, which the clean run does not do.
    assert by_order(requests, "reason") == by_order(export("cancel-requests"), "reason")
    assert {row["order_id"]: row["status"] for row in orders} == {
        order.id: STATUSES.get(order.status, order.status.lower())
        for order in site.world.seller.orders.values()
    }


def check_no_write_went_twice(world):
    written = [one["purchaseOrderNumber"] for one in world.vendor.ledger]
    for feed in world.seller.ledger:
        written += re.findall(r"<AmazonOrderID>(.+?)<", feed["document"])
    assert [key for key, times in Counter(written).items() if times > 1] == []
    return written


def check_each_submission_is_finished_or_has_an_alert(site, storm):
    rows = site.rows("SELECT subject_key, state FROM outbox_submission")
    assert sorted(key for key, _ in rows) == sorted(storm.decided)
    assert {key for key, state in rows if state == "confirmed"} == storm.took_effect()
    alerts = site.rows(
        "SELECT subject_key FROM alerts_alert WHERE kind = 'submission' AND closed_at IS NULL"
    )
    assert {key for key, state in rows if state not in NEEDS_NO_ALERT} == {key for (key,) in alerts}
    assert not {state for _, state in rows} & set(states.UNSENT)
    return Counter(state for _, state in rows)


@pytest.mark.django_db
def test_the_promises_hold_through_kills_crashes_and_faults(site):
    storm, began = Storm(site), time.monotonic()
    storm.run_rounds()
    calm_from = time.monotonic()
    storm.wait_for_recovery()
    ended = time.monotonic()
    storm.stop()
    # A write that Amazon accepted and then ignored raises its alert only after this long.
    patience = max(sender.confirm_within for sender in SENDERS.values()) + timedelta(minutes=1)
    site.shift_clock(patience)
    with later(seconds=patience.total_seconds()):
        site.ok("sync", "read-back", "outbox-alerts")

    check_every_message_is_stored_once(site, storm.traffic)
    check_orders_equal_a_clean_runs(site, storm.traffic)
    written = check_no_write_went_twice(site.world)
    outcomes = check_each_submission_is_finished_or_has_an_alert(site, storm)
    assert "fault of its own (" not in site.logs.replace("Amazon had a fault of its own", "")
    assert set(written) >= storm.took_effect() > set()
    assert storm.disruptions.kills["timed"]

    figures = {
        "seed": SEED,
        "messages that reached the queue": len(storm.traffic.bodies),
        "distinct, and stored once": len(storm.traffic.ids),
        "orders": len(site.world.seller.orders),
        "submissions": dict(outcomes),
        "writes in the ledger": len(written),
        "kills": dict(storm.disruptions.kills),
        "faults": dict(site.world.faults.struck),
        "seconds of storm": round(calm_from - began),
        "seconds to recover": round(ended - calm_from),
    }
    print("", *(f"{name}: {figure}" for name, figure in figures.items()), sep="\n")
