"""The preflight rules about when and how a shipment travels."""

import re
from collections.abc import Iterator
from datetime import timedelta

from django.utils import timezone

from sellerhub.ui import words
from sellerhub.ui.words import some
from vendor_orders.terms import addresses
from vendor_shipments.notices.findings import Finding, Rule
from vendor_shipments.notices.notice import Notice

NORTH_AMERICA = {"US", "CA", "MX"}
OLDEST_SHIP_DATE = timedelta(days=7)
MOST_ON_A_TRUCK = 100
_DATE = re.compile(
    r"(?:(?:19|20)\d\d([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:19|20)?\d\d)(?:[ T]\d\d?:.*)?"
)


def findings(notice: Notice) -> Iterator[Finding]:
    for rule in (_dates, _ship_from, _carrier, _bill_of_lading, _same_truck):
        yield from rule(notice)


def _dates(notice: Notice) -> Iterator[Finding]:
    shipment, today = notice.shipment, timezone.localdate(notice.now)
    left_on = timezone.localdate(shipment.shipped_at or notice.left_at)
    said = f"The ship date is {words.day(left_on, year=True)}"
    if left_on > today:
        text = f"{said}, and Amazon takes no date in the future. Send it then, or correct the date."
        yield Finding(Rule.DATES, text, field="shipped_at")
    elif notice.now - notice.left_at > OLDEST_SHIP_DATE:
        text = (
            f"{said}, and Amazon takes none that is more than 7 days ago. "
            "Correct the date, or mark it as shipped."
        )
        yield Finding(Rule.DATES, text, field="shipped_at")
    if shipment.delivery_at and timezone.localdate(shipment.delivery_at) < left_on:
        text = "The delivery date is before the ship date. Correct one of them."
        yield Finding(Rule.DATES, text, field="delivery_at")


def _ship_from(notice: Notice) -> Iterator[Finding]:
    party, address = notice.ship_from, notice.addresses.get(notice.ship_from)
    if not party:
        text = f"Vendor code {notice.terms} has no ship-from warehouse."
        link = ("Set the ship-from", notice.terms.get_absolute_url())
        yield Finding(Rule.SHIP_FROM_ADDRESS, text, link=link)
    elif not (address and address.postal_code and address.country):
        back_to = notice.shipment.get_absolute_url()
        url = addresses.form_url(notice.shipment.account_id, party, back_to=back_to)
        text = f"The ship-from {party} needs an address with a postal code and a country."
        yield Finding(Rule.SHIP_FROM_ADDRESS, text, link=("Enter the address", url))


def _carrier(notice: Notice) -> Iterator[Finding]:
    shipment, is_required = notice.shipment, bool(notice.countries & NORTH_AMERICA)
    if shipment.scac and not re.fullmatch("[A-Za-z]{2,4}", shipment.scac):
        text = f"“{shipment.scac}” is not a SCAC, which has 2 to 4 letters."
        yield Finding(Rule.CARRIER, text, field="scac")
    if is_required and not shipment.scac:
        yield Finding(Rule.CARRIER, "The carrier's SCAC is missing.", field="scac")
    if is_required and not (shipment.pro or notice.is_parcel):
        yield Finding(Rule.CARRIER, "The carrier's PRO number is missing.", field="pro")
    if notice.is_collect and not shipment.arn:
        text = "The ARN is missing. A Collect shipment gets one from its routing request."
        yield Finding(Rule.ARN, text, field="arn")
    untracked = (one.name for one in notice.described.cartons if not one.tracking_number)
    if notice.is_parcel and (cartons := some("carton", untracked)):
        text = f"Each parcel needs a tracking number, and there is none for {cartons}."
        yield Finding(Rule.TRACKING_NUMBERS, text)


def _bill_of_lading(notice: Notice) -> Iterator[Finding]:
    number = notice.bill_of_lading
    if not number and notice.needs_bill_of_lading:
        text = "The bill of lading's number is missing. If there is none, give the delivery note's."
        yield Finding(Rule.BILL_OF_LADING, text, field="bill_of_lading")
    elif len(number) == 1 or _DATE.fullmatch(number):
        text = f"Amazon takes no date or single character, like “{number}”, as a bill of lading."
        yield Finding(Rule.BILL_OF_LADING, text, field="bill_of_lading")


def _same_truck(notice: Notice) -> Iterator[Finding]:
    shipment, others = notice.shipment, notice.on_same_bill
    said = f"Bill of lading {shipment.bill_of_lading} is also on"
    if other := next((one for one in others if one.ship_to != shipment.ship_to), None):
        text = f"{said} {other.identifier}, to {other.ship_to}. Each delivery needs its own."
        yield Finding(Rule.BILL_OF_LADING, text, field="bill_of_lading")
    elif len(others) >= MOST_ON_A_TRUCK:
        text = f"{said} {len(others)} others, and a truck carries {MOST_ON_A_TRUCK} at most."
        yield Finding(Rule.ONE_DELIVERY, text, field="bill_of_lading")
    elif others and abs(others[-1].departed_at - notice.left_at) > timedelta(days=1):
        text = f"{said} {others[-1].identifier}, which left on another day. Check the number."
        yield Finding(Rule.BILL_OF_LADING, text, blocks=False)
