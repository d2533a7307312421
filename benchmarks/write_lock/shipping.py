"""Planning the most cartons that one click may, and taking them to their invoices."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import accumulate

from django.utils import timezone

from benchmarks import vendor_week as week
from benchmarks.sites import Site
from benchmarks.write_lock.case import Case
from sellerhub.bulk import in_turns
from sellerhub.outbox.models import NO_PREVIOUS, Submission
from sellerhub.staff.models import User
from vendor_invoices.invoices import preflight, queries
from vendor_invoices.invoices import proposals as invoice_proposals
from vendor_invoices.invoices import submitting as invoicing
from vendor_orders.models import Address, Product, VendorCode
from vendor_shipments.models import Shipment
from vendor_shipments.notices import submitting
from vendor_shipments.planning import editing, marking, proposals

SHIP_TOS, UNITS_PER_CARTON = 5, 12  # which fills the largest shipments to their limit


def cases(site: Site) -> Iterator[Case]:
    _accept_a_monday(site.scaled(week.ORDERS))
    user = User.objects.create_user("timer")
    proposed = proposals.of(proposals.current_orders())
    totals = accumulate(one.carton_count for one in proposed)
    chosen = proposed[: sum(total <= proposals.MOST_CARTONS_AT_ONCE for total in totals)]
    cartons = f"{sum(one.carton_count for one in chosen):,} cartons"

    def plan() -> list[Shipment]:
        return proposals.plan(chosen, user=None)

    yield Case(f"Planning {cartons}, with their SSCCs", plan)
    drafts = list(Shipment.objects.all())
    yield Case("Deleting those drafts", lambda: editing.delete(drafts, user=None))
    planned = plan()
    largest = max(planned, key=lambda one: one.carton_count)
    yield Case(
        f"Saving a shipment of {largest.carton_count:,} cartons again, as for its labels",
        lambda: editing.update(largest, user=user),
    )
    yield Case(
        f"Marking {cartons} as shipped",
        lambda: marking.mark(planned, at=timezone.now(), user=None),
    )
    for one in planned:
        marking.unmark(one, user=user)
    Shipment.objects.update(scac="ODFL", pro="7712345", arn="8812345")

    def send_notices() -> None:
        for shipment in in_turns(Shipment.objects.all()):
            submitting.submit(shipment, previous=NO_PREVIOUS, user=None)

    yield Case(f"Sending notices of {cartons}", send_notices)
    Submission.objects.update(state="confirmed")
    checked = preflight.check_all(invoice_proposals.of_all(list(queries.to_invoice())))
    seen = {one.proposal.shipment: one.proposal.version for one in checked}

    def send_invoices() -> None:
        assert len(invoicing.submit_all(seen, user=None).submissions) == len(planned)

    yield Case("Sending their invoices", send_invoices)


def _accept_a_monday(count: int) -> None:
    account, orders = week.add_account(), week.monday(count)
    for number, order in enumerate(orders):
        order.ship_to = f"FC{number % SHIP_TOS}"
    plenty = (f"SKU-{n},{week.asin(n)},1000000" for n in range(week.PRODUCTS))
    week.store_confirmed(orders, "\n".join(["SKU,ASIN,Available", *plenty]))
    Product.objects.update(units_per_carton=UNITS_PER_CARTON)
    VendorCode.objects.create(
        account=account,
        code=orders[0].vendor_code,
        gs1_prefix="0614141",
        ship_from="US",
        remit_to="US",
        bill_to="AMAZONUS",
        case_cost="unit",
        tax_type="ST",
        net_days=60,
        tax_rate=Decimal(7),
    )
    place = {"line1": "1 Main St", "city": "Reno", "postal_code": "89502", "country": "US"}
    for party in ("US", "AMAZONUS", *{order.ship_to for order in orders}):
        Address.objects.create(account=account, party_id=party, name=party, **place)
