"""Whether the storm's messages are stored, and its orders and holds have come right."""

import json
from collections import Counter
from datetime import timedelta

from django.utils import timezone

from tests.crash.ledger import is_requested
from tests.crash.traffic import id_of, order_of
from tests.support import accounts
from tests.support.accounts import SELLER_ID
from tests.support.commands import export
from tests.support.messages import deliver
from tests.support.waiting import later

STATUSES = {"Canceled": "cancelled", "PartiallyShipped": "partially_shipped"}
EXPORTS = [(["export", what, "--format=json"], {}) for what in ("orders", "cancel-requests")]
LAST_JOBS = ["po-created", "cancel-desk", "shipstation", "read-back", "outbox-alerts"]


def check_messages(storm, report):
    """Returns the ids of the orders of which the restore has lost a notification."""
    rows = storm.site.rows("SELECT notification_id, state FROM notifications_notification")
    sent, stored = storm.traffic.ids, Counter(name for name, _ in rows)
    missing, at_risk = sent - stored.keys(), storm.restore.messages_at_risk
    report.count("messages", len(storm.traffic.bodies))
    report.count("distinct messages", len(sent))
    report.count("taken from the queue between backup and restore", len(at_risk))
    report.count("of those, lost with the restore", len(missing & at_risk))
    report.none("other messages lost", missing - at_risk)
    report.none("messages stored twice", stored - Counter(sent))
    report.none("messages not applied", (row for row in rows if row[1] != "applied"))
    return {order_of(body) for body in storm.traffic.bodies if id_of(body) in missing}


def check_against_a_clean_run(storm, report, *, leave_out):
    """The clean run takes each message once, in one process, and on a database of its own."""
    shops = {one.id for one in storm.world.seller.orders.values() if one.partner == SELLER_ID}
    compared = shops - leave_out
    orders, requests = map(json.loads, storm.site.run_all(*EXPORTS))
    accounts.offline()
    deliver(*(body for body in dict.fromkeys(storm.traffic.bodies) if order_of(body) in compared))
    ours, clean = (
        _by_order(orders, requests),
        _by_order(export("orders"), export("cancel-requests")),
    )
    report.count("orders compared with a clean run", len(compared))
    report.none("orders that differ from it", (x for x in compared if ours.get(x) != clean[x]))


def _by_order(orders, requests):
    # The buyer's reason comes only from reading the order, which the clean run does not do.
    asked = {row["order_id"]: row | {"reason": None} for row in requests}
    return {row["order_id"]: (row, asked.get(row["order_id"])) for row in orders}


def catch_up(storm, report):
    """Runs `sync` with the clock an hour later each time, until it has read every changed order.

    That is as fast as Amazon's rate limit allows. Returns the exports of orders and of requests.
    """
    site, ended, hours = storm.site, timezone.now().isoformat(), 0
    query = "SELECT cursor FROM jobs_jobstate WHERE job = 'order-catch-up'"
    while any(_loaded(one).get("caught_up", "") < ended for (one,) in site.rows(query)):
        hours += 1
        with _hours_later(site, hours):
            done = site.run("sync", "order-catch-up")  # it may fail at the rate limit
        assert hours < 24, done.stderr
    report.count("hours on the clock until every order was read", hours)
    # By now a write that Amazon accepted and then ignored has its alert too.
    with _hours_later(site, hours + 1):
        _, *exports = site.run_all((["sync", *LAST_JOBS], {}), *EXPORTS)
    return map(json.loads, exports)


def _hours_later(site, hours):
    site.shift_clock(timedelta(hours=hours))
    return later(hours=hours)


def _loaded(value):
    return json.loads(value) if isinstance(value, str) else value  # SQLite gives JSON as text


def check_against_amazon(storm, report, orders, requests):
    amazons = storm.world.seller.orders.values()
    statuses = {(one.id, STATUSES.get(one.status, one.status.lower())) for one in amazons}
    ours = {(row["order_id"], row["status"]) for row in orders}
    asked = {one.id for one in amazons if is_requested(one)}
    report.count("orders", len(amazons))
    report.none("orders whose status is not Amazon's", statuses ^ ours)
    report.count("open cancel requests", len(asked))
    report.none(
        "requests missed or left open", asked ^ {x["order_id"] for x in requests if x["open"]}
    )
    read = {
        number for (number,) in storm.site.rows("SELECT number FROM vendor_orders_purchaseorder")
    }
    report.count("POs", len(storm.world.vendor.orders))
    report.none("POs missed", storm.world.vendor.orders.keys() ^ read)


def check_holds(storm, report):
    parcels, orders = storm.seller.parcels, storm.world.seller.orders
    held = {name for name, parcel in parcels.items() if parcel.status == "on_hold"}
    asked = {name for name in parcels if is_requested(orders[name])}
    ((strays,),) = storm.site.rows("SELECT stray_holds FROM shipstation_connection")
    report.none("holds or releases made twice", storm.ledger.needless)
    report.none("holds released too soon", storm.ledger.released_too_soon)
    report.none("requests without a hold", asked - held)
    report.count("holds that the restore left to a person", len(held - asked))
    report.none("of those, without an alert", held - asked - set(_loaded(strays)))
