"""The workbench's speed on a Monday of 300 POs and 5,000 lines, compared with going PO by PO."""

from collections.abc import Callable

from django.test import Client

from benchmarks import vendor_week as week
from benchmarks.measuring import median_seconds, ms, row, seconds, table
from benchmarks.sites import Site
from sellerhub.outbox.models import Submission
from sellerhub.staff.models import User
from vendor_orders.acknowledgements import line_state, payload, preflight
from vendor_orders.models import Pool, Product
from vendor_orders.workbench import send


def run(site: Site) -> None:
    week.add_account()
    orders = week.monday(site.scaled(week.ORDERS))
    stock = week.stock_file(orders)
    week.store(orders)
    week.load("import_stock", stock)
    pool, client = Pool.objects.named(), Client(SERVER_NAME="localhost")
    client.force_login(User.objects.create_user("timer"))
    outgoing = week.decide(pool)
    tokens = [one.token for one in outgoing if not one.blockers]

    def page(*urls: str) -> Callable[[], None]:
        def get() -> None:
            for url in urls:
                assert client.get(url).status_code == 200

        return get

    def one_by_one() -> None:
        for one in outgoing:
            facts = payload.facts_of(one.order, line_state.of_order(one.order))
            preflight.check(facts, one.plan.answers)

    product = Product.objects.get(sku=orders[0].lines[0].product_id)
    forms = page(*(f"{one.order.get_absolute_url()}answer/" for one in outgoing))
    table("step", "median of 7", "target")
    for label, work, target in (
        ("Allocation plus preflight, with their reads", lambda: week.decide(pool), "1,000 ms"),
        ("Baseline: preflight alone, PO by PO", one_by_one, ""),
        ("Workbench page", page("/workbench/"), "300 ms"),
        ("Opening a product's lines", page(f"/workbench/lines/?row=p{product.pk}"), ""),
        ("Review page", page("/workbench/review/"), ""),
        (f"Importing {week.PRODUCTS} products", lambda: week.load("import_stock", stock), ""),
    ):
        row(label, ms(median_seconds(work)), target)
    row(f"Baseline: opening the {len(orders)} forms (one run)", ms(seconds(forms)), "")
    taken = seconds(lambda: send.send(pool, week.decide, tokens, user=None))
    row(f"Send: queueing {len(orders)} POs (one run)", ms(taken), "")
    assert Submission.objects.filter(state="pending").count() == len(orders)
