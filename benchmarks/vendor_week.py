"""The vendor that the benchmarks share: its products, and a Monday's POs and stock."""

import io
import json
import random
import tempfile
from collections import Counter
from datetime import UTC, datetime, timedelta
from pathlib import Path

from django.core.management import call_command

from sellerhub.accounts.models import Account, Application
from sellerhub.outbox.models import Submission
from simulator.purchase_orders import Line, PurchaseOrder
from vendor_orders.models import Pool
from vendor_orders.workbench import proposals, review, send

ORDERS, LINES, PRODUCTS, SHIP_TOS = 300, 5_000, 800, 40
SHORT_SHARE = 0.2
VENDOR = "vendor"


def asin(product: int) -> str:
    return f"B0BENCH{product:03}"


def case_size(product: int) -> int:
    """Units in a case, or 0 for a product that is ordered in eaches."""
    return (0, 6, 12)[product % 3]


def cost(product: int) -> str:
    return f"{3 + product % 40}.{product % 4 * 25:02}"


def line_count(order: int) -> int:
    return LINES // ORDERS + (order % ORDERS < LINES % ORDERS)


def monday(count: int = ORDERS) -> list[PurchaseOrder]:
    """A Monday's POs, all placed within five minutes, two hours ago."""
    pick, start, orders = random.Random(1), datetime.now(UTC) - timedelta(hours=2), []
    for number in range(count):
        lines = [
            Line(asin(n), f"SKU-{n}", pick.randint(1, 40), cost(n), case_size(n))
            for n in pick.sample(range(PRODUCTS), line_count(number))
        ]
        opens = pick.randint(2, 6)
        order = PurchaseOrder(f"MON{number:05}", VENDOR, lines, ship_to=f"FC{number % SHIP_TOS}")
        order.ordered_at, order.window_days = start + timedelta(seconds=number), (opens, opens + 5)
        orders.append(order)
    return orders


def stock_file(orders: list[PurchaseOrder], promised: Counter[str] | None = None) -> str:
    """A stock file with twice the units ordered, plus those promised. Some products are short."""
    pick, asked, held = random.Random(2), Counter[str](), promised or Counter()
    for line in (line for order in orders for line in order.lines):
        asked[line.product_id] += line.amount * (line.case_size or 1)
    rows = ["SKU,Title,ASIN,Available"]
    for n in range(PRODUCTS):
        sku = f"SKU-{n}"
        spare = asked[sku] // 2 if pick.random() < SHORT_SHARE else asked[sku] * 2
        rows.append(f"{sku},Product number {n},{asin(n)},{held[sku] + spare}")
    return "\n".join(rows)


def load(command: str, text: str, *options: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "input")
        file.write_text(text, encoding="utf-8")
        call_command(command, file, *options, stdout=io.StringIO(), stderr=io.StringIO())


def add_account() -> Account:
    """Adds an account that counts as connected, for benchmarks that make no network calls."""
    application = Application.objects.create(client_id="unused")
    return Account.objects.create(name=VENDOR, kind="vendor", region="na", application=application)


def store(orders: list[PurchaseOrder]) -> None:
    reply = json.dumps({"payload": {"orders": [order.as_json() for order in orders]}})
    load("import_purchase_orders", reply, f"--account={VENDOR}")


def decide(pool: Pool) -> list[review.Outgoing]:
    return review.of_proposal(proposals.propose(pool))


def acknowledge(pool: Pool) -> None:
    """Queues the Workbench's proposal for every PO."""
    send.send(pool, decide, [one.token for one in decide(pool)], user=None)


def store_confirmed(orders: list[PurchaseOrder], stock: str) -> None:
    """Stores the POs, and acknowledges them from this stock file as if Amazon had confirmed it."""
    store(orders)
    load("import_stock", stock)
    acknowledge(Pool.objects.named())
    Submission.objects.update(state="confirmed")
