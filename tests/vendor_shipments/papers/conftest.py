from datetime import date

import pytest

from tests.support.replaying import replayed
from tests.support.shipments import accepted, carton, pack, set_terms
from tests.support.workbench import terms
from vendor_orders.models import Address


@pytest.fixture
@replayed
def order(amazon, vendor):
    """An accepted PO, with all that papers need set up."""
    order = accepted(amazon)
    set_terms(order, ship_from="RENO")
    for party, name, line1, city, region, postal_code in (
        ("RENO", "Acme Outdoor Inc.", "1 Mill Street", "Reno", "NV", "89501"),
        (order.ship_to, "Amazon.com Services", "705 Boulder Drive", "Breinigsville", "PA", "18031"),
    ):
        place = {"city": city, "region": region, "postal_code": postal_code, "country": "US"}
        Address.objects.create(account=vendor, party_id=party, name=name, line1=line1, **place)
    terms(
        "SKU,ASIN,Pack,Title,Units per carton,Carton weight (kg)\n"
        "MUG,B0TEST0001,2,Enamel mug,20,8\nTEA,B0TEST0002,1,Green tea,12,3\n"
    )
    return order


@pytest.fixture
def shipment(order):
    """Three cartons on one pallet. The first is mixed, and the others have a lot."""
    dated = carton(order, {2: 12}, lot="L7", expiry=date(2031, 5, 31), pallet="1")
    cartons = [carton(order, {1: 10, 2: 12}, pallet="1"), dated, dated]
    details = {"carrier_name": "Old Dominion", "scac": "ODFL", "pro": "0771234", "arn": "55012"}
    return pack(order, cartons, identifier="S-1", bill_of_lading="BOL-9", **details)
