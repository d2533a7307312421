"""Time a Monday of 300 POs and 5,000 lines. From the project's root:

    python -m benchmarks.workbench [--earlier-weeks N]

It works in a temporary SQLite database, and calls nothing outside its own process.
"""

import argparse
import io
import json
import os
import platform
import random
import statistics
import tempfile
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from pathlib import Path

import django

from sellerhub.console import demo
from simulator.purchase_orders import Line, PurchaseOrder

ORDERS, LINES, PRODUCTS, SHIP_TOS = 300, 5_000, 800, 40
SHORT_SHARE = 0.2
RUNS = 7


def monday(pick: random.Random, week: int) -> list[PurchaseOrder]:
    orders = []
    for number in range(ORDERS):
        length = LINES // ORDERS + (number < LINES % ORDERS)
        lines = [
            Line(f"B0BENCH{n:03}", f"SKU-{n}", pick.randint(1, 40), "4.50", (0, 6, 12)[n % 3])
            for n in pick.sample(range(PRODUCTS), length)
        ]
        opens = pick.randint(2, 6)
        orders.append(
            PurchaseOrder(
                f"W{week}PO{number:04}",
                "vendor",
                lines,
                ship_to=f"FC{number % SHIP_TOS}",
                ordered_at=datetime.now(UTC) - timedelta(weeks=week, hours=2),
                window_days=(opens, opens + 5),
            )
        )
    return orders


def stock_file(orders: list[PurchaseOrder], pick: random.Random, times: int) -> str:
    """`times` what is ordered, except that some products are short."""
    units = dict.fromkeys((f"SKU-{n}" for n in range(PRODUCTS)), 0)
    for line in (line for order in orders for line in order.lines):
        units[line.product_id] += line.amount * (line.case_size or 1)
    rows = (
        f"{sku},{asked // 2 if pick.random() < SHORT_SHARE else asked * times}\n"
        for sku, asked in units.items()
    )
    return "SKU,Available\n" + "".join(rows)


def measure(what: str, work: Callable[[], object], runs: int = RUNS) -> None:
    if runs > 1:
        work()  # templates are compiled, and modules loaded, once per process
    walls, cpus = [], []
    for _ in range(runs):
        wall, cpu = time.perf_counter(), time.process_time()
        work()
        walls.append(time.perf_counter() - wall)
        cpus.append(time.process_time() - cpu)
    wall, cpu = (1000 * statistics.median(times) for times in (walls, cpus))
    print(f"| {what} | {wall:,.0f} ms | {cpu:,.0f} ms |", flush=True)


def run(folder: Path, earlier_weeks: int) -> None:
    from django.core.management import call_command
    from django.test import Client

    from sellerhub.accounts.models import Account, Application
    from sellerhub.outbox.models import Submission
    from sellerhub.staff.models import User
    from vendor_orders import acknowledgement, preflight, standing
    from vendor_orders.models import Pool
    from vendor_orders.workbench import dispatch, proposals, review

    def load(command: str, text: str, *options: str) -> None:
        file = folder / "input"
        file.write_text(text, encoding="utf-8")
        call_command(command, file, *options, stdout=io.StringIO(), stderr=io.StringIO())

    def decide(pool: Pool) -> list[review.Outgoing]:
        return review.of_proposal(proposals.propose(pool))

    def get(url: str) -> None:
        assert client.get(url).status_code == 200

    def one_by_one() -> None:
        for one in outgoing:
            facts = acknowledgement.facts_of(one.order, standing.of_order(one.order))
            preflight.check(facts, one.plan.answers)

    call_command("migrate", verbosity=0)
    application = Application.objects.create(client_id="unused")
    Account.objects.create(name="vendor", kind="vendor", region="na", application=application)
    pool, pick, client = Pool.objects.named(), random.Random(1), Client(SERVER_NAME="localhost")
    client.force_login(User.objects.create_user("timer"))
    for week in range(earlier_weeks, -1, -1):
        orders = monday(pick, week)
        reply = json.dumps({"payload": {"orders": [order.as_json() for order in orders]}})
        load("import_purchase_orders", reply, "--account=vendor")
        stock = stock_file(orders, pick, times=2 + 2 * earlier_weeks)
        load("import_stock", stock)
        outgoing = decide(pool)
        tokens = [one.token for one in outgoing if not one.blockers]
        assert (len(tokens), sum(len(one.going) for one in outgoing)) == (ORDERS, LINES)
        if week:
            dispatch.send(pool, decide, tokens, user=None)
            Submission.objects.update(state="confirmed")

    print(f"Python {platform.python_version()}, {os.cpu_count()} cores, median of {RUNS} runs.\n")
    print("| step | wall | CPU |\n|---|--:|--:|")
    measure("Allocation plus preflight, with their reads", lambda: decide(pool))
    measure("Baseline: preflight alone, PO by PO", one_by_one)
    measure("Workbench page", lambda: get("/workbench/"))
    measure("Baseline: the list of POs, 50 rows", lambda: get("/purchase-orders/"))
    measure("Opening a product's lines", lambda: get("/workbench/lines/?row=p1"))
    measure("Review page", lambda: get("/workbench/review/"))
    forms = [f"{one.order.get_absolute_url()}answer/" for one in outgoing]
    measure("Baseline: opening the 300 forms (one run)", lambda: list(map(get, forms)), 1)
    measure(f"Importing {PRODUCTS} products", lambda: load("import_stock", stock))
    measure(
        "Send: queueing 300 POs (one run)",
        lambda: dispatch.send(pool, decide, tokens, user=None),
        1,
    )
    assert Submission.objects.filter(state="pending").count() == ORDERS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    help_text = "earlier Mondays, answered and not yet received"
    parser.add_argument("--earlier-weeks", type=int, default=0, metavar="N", help=help_text)
    options = parser.parse_args()
    with demo.surroundings(), tempfile.TemporaryDirectory() as folder:
        os.environ["DJANGO_SETTINGS_MODULE"] = "sellerhub.settings"
        django.setup()
        run(Path(folder), options.earlier_weeks)


if __name__ == "__main__":
    main()
