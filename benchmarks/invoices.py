"""Proposing and checking 300 invoices with 5,000 lines, compared with going one by one."""

from decimal import Decimal

from django.test import Client
from django.utils import timezone

from benchmarks import vendor_week as week
from benchmarks.measuring import median_seconds, ms, row, table
from benchmarks.planning import undone
from benchmarks.sites import Site
from sellerhub.accounts.models import Account
from sellerhub.outbox.models import Submission
from sellerhub.staff.models import User
from vendor_invoices.invoices import preflight, proposals, queries, submitting
from vendor_invoices.invoices.preflight import Checked
from vendor_orders.models import Address, PurchaseOrder, VendorCode
from vendor_orders.quantities import marks, to_ship
from vendor_shipments.models import Shipment

RUNS = 3


def run(site: Site) -> None:
    _ship_a_monday(week.add_account(), site.scaled(week.ORDERS))
    client = Client(SERVER_NAME="localhost")
    client.force_login(User.objects.create_user("timer"))

    def check() -> list[Checked]:
        return preflight.check_all(proposals.of_all(list(queries.to_invoice())))

    def one_by_one() -> None:
        for shipment in queries.to_invoice():
            preflight.check_all(proposals.of_all([shipment]))

    def page() -> None:
        assert client.get("/invoices/review/").status_code == 200

    checked = check()
    assert not any(one.blockers for one in checked)
    seen = {one.proposal.shipment: one.proposal.version for one in checked}

    def submit() -> None:
        assert len(submitting.submit_all(seen, user=None).submissions) == len(seen)

    lines = sum(len(one.proposal.goods) for one in checked)
    table(f"{len(checked):,} invoices, {lines:,} lines", f"median of {RUNS}", "target")
    for label, work, target in (
        ("Proposing and checking, with their reads", check, "2,000 ms"),
        ("Baseline: the same, shipment by shipment", one_by_one, ""),
        ("The review page", page, ""),
        ("Send: checking again, numbering and queueing", undone(submit), ""),
    ):
        row(label, ms(median_seconds(work, RUNS)), target)


def _ship_a_monday(account: Account, count: int) -> None:
    """Accept every line, and give each PO a shipment that counts as having a confirmed notice."""
    orders = week.monday(count)
    plenty = (f"SKU-{n},{week.asin(n)},1000000" for n in range(week.PRODUCTS))
    week.store_confirmed(orders, "\n".join(["SKU,ASIN,Available", *plenty]))
    for order in PurchaseOrder.objects.all():
        eaches = {one.line: one.accepted for one in to_ship.of_orders([order])}
        marks.create(eaches, at=timezone.now(), user=None)
    Shipment.objects.update(is_marked=False, notice=Submission.objects.first())
    terms = {"remit_to": "US", "bill_to": "AMAZONUS", "case_cost": "unit", "tax_type": "ST"}
    code = orders[0].vendor_code
    VendorCode.objects.create(account=account, code=code, net_days=60, tax_rate=Decimal(7), **terms)
    for party in ("US", "AMAZONUS"):
        place = {"line1": "1 Main St", "city": "Reno", "country": "US"}
        Address.objects.create(account=account, party_id=party, name=party, **place)
