"""Three days of downtime are caught up by starting `serve`, and by nothing else."""

import random
from datetime import timedelta

import requests

from tests.crash import calls
from tests.crash.site import Host
from tests.crash.traffic import Traffic
from tests.support import purchase_orders, seller_orders
from tests.support.accounts import FACTORY, SHOP
from tests.support.waiting import later

DOWNTIME = timedelta(days=3)
STOCK = "SKU,ASIN,Available\nA,B0TEST0001,500\nB,B0TEST0002,500\n"


def die_while_sending(site):
    """Amazon accepts an acknowledgement, and SellerHub is killed before it has read the reply."""
    (stock := site.folder / "stock.csv").write_text(STOCK)
    site.ok("import_stock", stock)
    site.world.faults.on("endless_reply", operation=calls.ACKNOWLEDGE)
    sending = site.start("acknowledge", "--send")
    site.wait_until(lambda: site.world.vendor.ledger, "the acknowledgement arrives")
    sending.process.kill()
    sending.process.wait()
    site.world.vendor.catch_up(everything=True)
    assert site.rows("SELECT state FROM outbox_submission") == [("sending",)]


def is_healthy(host):
    try:
        return requests.get(f"{host.url}/health", timeout=60).ok
    except requests.ConnectionError:
        return False


def test_three_days_of_downtime_are_caught_up_without_help(site, amazon):
    traffic = Traffic(amazon, random.Random(1))
    site.shift_clock(-DOWNTIME)
    with later(seconds=-DOWNTIME.total_seconds()):
        site.set_up(site.queue.url, SHOP, FACTORY)
        answered = purchase_orders.place(amazon, "ANSWERED")
        unannounced = seller_orders.place(amazon, 1)
        site.ok("sync")
        die_while_sending(site)
    for hours in range(70, 0, -10):
        with later(hours=-hours):
            traffic.publish(30)
            traffic.purchase_order()
    with later(days=-2):
        answered.change(1, amount=7)
        amazon.faults.on("deliver_nothing")
        amazon.seller.ask_to_cancel(unannounced)

    site.shift_clock(timedelta())
    site.hosts.append(host := Host(site))

    def has(query, wanted):
        site.wait_until(lambda: sorted(site.rows(query) or []) == sorted(wanted), query)

    has(
        "SELECT notification_id, state FROM notifications_notification",
        [(one, "applied") for one in traffic.ids],
    )
    has(
        "SELECT number, revision > 1 FROM vendor_orders_purchaseorder",
        [(number, number == "ANSWERED") for number in amazon.vendor.orders],
    )
    has("SELECT state FROM outbox_submission", [("confirmed",)])
    site.wait_until(lambda: is_healthy(host), "/health answers 200")

    requests_open = {row["order_id"] for row in site.export("cancel-requests") if row["open"]}
    assert unannounced.id in requests_open
    assert requests_open == {
        order.id
        for order in amazon.seller.orders.values()
        if order.status == "Unshipped" and order.items[0].cancel_reason
    }
    assert (len(amazon.vendor.ledger), site.queue.depth) == (1, 0)
