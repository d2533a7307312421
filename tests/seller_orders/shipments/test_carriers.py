"""A carrier goes to Amazon under Amazon's own code, however people write its name."""

from importlib import resources

import pytest

from seller_orders.shipments import carriers
from sellerhub.accounts import clients
from sellerhub.spapi import errors, orders
from simulator.seller import MARKETPLACE
from tests.support.pages import fields_of, text_of
from tests.support.seller_orders import (
    accept,
    hear,
    order_id,
    place,
    send,
    ship,
    states,
    upload,
    url,
    writes,
)

TRACKING = "/orders/tracking/"
LISTED = resources.files("simulator.seller").joinpath("carrier_codes.txt").read_text("utf-8")


def as_sent(name):
    return carriers.fields(carriers.normalize(name))


def sent(amazon):
    details = [one["body"]["packageDetail"] for one in writes(amazon, "confirmShipment")]
    return [(one["carrierCode"], one.get("carrierName")) for one in details]


def test_every_listed_carrier_goes_under_its_code_in_any_letter_case():
    codes = set(LISTED.splitlines()) - {"Other"}
    assert len(codes) == 378
    for code in codes:
        assert as_sent(code) == {"carrierCode": code}
        for typed in (code.lower(), code.upper()):
            found = as_sent(typed)["carrierCode"]
            assert found in codes
            assert found.lower() == code.lower()


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("Purolator", "PUROLATOR"),
        ("royalmail", "Royal Mail"),
        ("dhl_express", "DHL Express"),
        ("DHL Paket", "DHL-Paket"),
        ("Colis Privé", "Colis Prive"),
        ("Kühne + Nagel", "Kuehne+Nagel"),
        ("U.S. Postal Service", "USPS"),
        ("stamps_com", "USPS"),
        ("United Parcel Service, Inc.", "UPS"),
        ("Parcelforce Worldwide", "Parcelforce"),
        ("Old Dominion Freight Line", "Old Dominion"),
        ("Evri", "Hermes UK"),
        ("ヤマト運輸", "YAMATO"),
        ("UPS® Ground", "UPS"),
        ("FedEx 2Day", "FedEx"),
        ("USPS Priority Mail", "USPS"),
        ("Royal Mail Tracked 48", "Royal Mail"),
        ("DHL Express Worldwide", "DHL Express"),
        ("FedEx Freight Economy", "Fedex Freight"),
    ],
)
def test_a_carrier_is_known_by_its_usual_names(name, code):
    assert as_sent(name) == {"carrierCode": code}


@pytest.mark.parametrize(
    "name", ["Spring Express", "Ups and Downs Couriers", "Target Vans", "急便"]
)
def test_a_name_that_only_resembles_a_listed_one_goes_as_other(name):
    assert as_sent(name) == {"carrierCode": "Other", "carrierName": name}


def test_amazon_confirms_listed_carriers_from_the_form_and_from_a_file(amazon, queue, staff):
    place(amazon, 1)
    place(amazon, 2)
    hear()
    assert "“Other”" not in ship(staff, 1, carrier="yodel")
    content = f"Order,Tracking,Carrier code,Carrier name\n{order_id(2)},A2,Other,Purolator\n"
    accept(staff, upload(staff, TRACKING, content))
    send()
    assert sent(amazon) == [("Yodel", None), ("PUROLATOR", None)]
    assert states("shipment") == ["confirmed", "confirmed"]


def test_the_page_says_when_a_carrier_goes_as_other(amazon, queue, staff):
    place(amazon)
    hear()
    preview = upload(staff, TRACKING, f"Order,Tracking,Carrier\n{order_id(1)},A1,Fedx\n")
    assert "Amazon does not list the carrier “Fedx”" in text_of(preview)
    assert "Did you mean FedEx?" in text_of(preview)
    assert "Valid Tracking Rate" in ship(staff, carrier="Bike & Sons")
    send()
    assert sent(amazon) == [("Other", "Bike & Sons")]
    assert "carrier goes as “Other”" in text_of(staff.get(url()))


def test_a_near_miss_of_a_listed_carrier_is_sent_only_after_a_tick(amazon, queue, staff):
    place(amazon)
    hear()
    assert "Did you mean FedEx?" in ship(staff, carrier="Fedx")
    assert states("shipment") == []
    ship(staff, carrier="Fedx", other_carrier="Fedx")
    send()
    assert sent(amazon) == [("Other", "Fedx")]


@pytest.mark.parametrize("typed", ["Other", "n/a", "-", "TBD"])
def test_a_word_that_names_no_carrier_is_refused(typed, amazon, queue, staff):
    place(amazon)
    hear()
    form = fields_of(staff.get(url(1, "ship/"))) | {"carrier": typed, "tracking": "1Z9"}
    page = staff.post(url(1, "ship/"), form)
    assert states("shipment") == []
    assert list(page.context["form"].errors) == ["carrier"]
    preview = upload(staff, TRACKING, f"Order,Tracking,Carrier\n{order_id(1)},A1,{typed}\n")
    assert "Row 2: it has no carrier" in text_of(preview)


@pytest.mark.parametrize(
    "carrier", [{"carrierCode": "Purolator"}, {"carrierCode": "Other", "carrierName": "yodel"}]
)
def test_the_simulator_refuses_a_wrong_code_and_other_for_a_listed_carrier(carrier, amazon, seller):
    order = place(amazon)
    package = {
        "packageReferenceId": "1",
        "trackingNumber": "1Z9",
        "shipDate": "2027-01-31T12:00:00Z",
        "orderItems": [{"orderItemId": order.items[0].id, "quantity": 1}],
    }
    with pytest.raises(errors.InvalidInput, match="carrier code"):
        orders.confirm_shipment(
            clients.client_for(seller), order.id, MARKETPLACE, package | carrier
        )
    assert order.status == "Unshipped"
