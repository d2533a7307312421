"""Planning a Monday's 300 POs and 5,000 lines into shipments, compared with going PO by PO."""

from collections.abc import Callable

from django.db import transaction
from django.test import Client

from benchmarks import vendor_week as week
from benchmarks.measuring import median_seconds, ms, row, table
from benchmarks.sites import Site
from sellerhub.staff.models import User
from vendor_orders.models import Product, VendorCode
from vendor_shipments.models import Carton, Shipment
from vendor_shipments.planning import proposals

UNITS_PER_CARTON = 48
RUNS = 3


def run(site: Site) -> None:
    account = week.add_account()
    orders = week.monday(site.scaled(week.ORDERS))
    week.store_confirmed(orders, week.stock_file(orders))
    client = Client(SERVER_NAME="localhost")
    Product.objects.update(units_per_carton=UNITS_PER_CARTON)
    VendorCode.objects.create(account=account, code=orders[0].vendor_code, gs1_prefix="0614141")
    client.force_login(User.objects.create_user("timer"))

    def propose() -> list[proposals.Proposal]:
        return proposals.of(proposals.current_orders())

    def plan() -> None:
        proposals.plan(propose(), user=None)

    def one_by_one() -> None:
        for order in proposals.current_orders():
            proposals.plan(proposals.of([order]), user=None)

    def page() -> None:
        assert client.get("/shipments/").status_code == 200

    table("step", f"median of {RUNS}", "target")
    for label, work, target in (
        ("Proposing shipments, with its reads", propose, ""),
        ("Shipments page, before planning", page, ""),
        ("Planning: proposing, packing, issuing SSCCs and saving", undone(plan), "2,000 ms"),
        ("Baseline: the same, PO by PO", undone(one_by_one), ""),
    ):
        row(label, ms(median_seconds(work, RUNS)), target)
    plan()
    made = f"{Shipment.objects.count():,} shipments of {Carton.objects.count():,} cartons"
    row(f"Shipments page, with {made}", ms(median_seconds(page, RUNS)), "")


def undone(work: Callable[[], None]) -> Callable[[], None]:
    @transaction.atomic
    def run_and_roll_back() -> None:
        work()
        transaction.set_rollback(True)

    return run_and_roll_back
