from datetime import date, timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from tests.support import purchase_orders, shipping
from tests.support.commands import export
from tests.support.pages import fields_of, text_of
from tests.support.shipments import contents, pack, ssccs, submit
from tests.support.workbench import stock
from vendor_orders.models import Product, PurchaseOrder
from vendor_shipments.models import Content, Shipment, Sscc


@pytest.fixture
def shipment(order):
    return pack(order)


def quantities(client, shipment, action, **typed):
    lines = {f"line{line.key}": f"line-{line.pk}" for line in purchase_orders.stored().lines.all()}
    url = reverse("shipment-quantities", args=[shipment.pk])
    return submit(client, url, action=action, **{lines[key]: units for key, units in typed.items()})


def ship_short(client, shipment, **typed):
    cost = quantities(client, shipment, "save", **typed)
    return quantities(client, shipment, cost.context["confirmation"], **typed)


def repack(client, shipment, *rows, **typed):
    fields = {
        f"form-{n}-{name}": value for n, row in enumerate(rows) for name, value in row.items()
    }
    return submit(client, reverse("shipment-pack", args=[shipment.pk]), **fields, **typed)


def details(client, *shipments, **typed):
    query = "&".join(f"shipment={one.pk}" for one in shipments)
    fields = {f"{one.pk}-{name}": value for one in shipments for name, value in typed.items()}
    return submit(client, f"{reverse('shipment-details')}?{query}", **fields)


def test_a_split_moves_whole_cartons_with_their_ssccs(staff, shipment):
    before = ssccs(shipment)

    quantities(staff, shipment, "split", line1=6, line2=24)

    new = Shipment.objects.latest("pk")
    assert contents(shipment) == [{1: 6}, {2: 12}, {2: 12}]
    assert contents(new) == [{1: 4}, {2: 12}]
    assert ssccs(shipment) == before[:3]
    assert [code in before for code in ssccs(new)] == [False, True]
    assert Sscc.objects.get(code=before[3]).shipment_identifier == new.identifier


def test_a_split_by_cartons_moves_a_whole_pallet_with_its_sscc(staff, shipment):
    repack(staff, shipment, per_pallet=2)
    second = shipment.pallets.get(number=2).sscc
    url = reverse("shipment-quantities", args=[shipment.pk])
    assert "neither all nor nothing" in text_of(submit(staff, url, cartons="1-4"))
    assert "Its last carton is number 4" in text_of(submit(staff, url, cartons="3-5"))

    submit(staff, url, cartons="3-4")

    assert contents(shipment) == [{1: 10}, {2: 12}]
    assert Shipment.objects.latest("pk").pallets.get().sscc == second


def test_a_draft_follows_a_po_that_amazon_moved(staff, shipment):
    Shipment.objects.update(printed_revision=1)
    PurchaseOrder.objects.update(ship_to="PHX6")
    assert "Ship it to PHX6" in text_of(staff.get(shipment.get_absolute_url()))

    url = reverse("shipment-update", args=[shipment.pk])
    page = staff.post(url, {f"revision-{shipment.pk}": 1}, follow=True)

    assert export("shipments")[0]["ship_to"] == "PHX6"
    assert text_of(page).count("Print them again") == 1


def test_shipping_short_says_its_cost_first_and_then_offers_the_amendment(staff, order, shipment):
    cost = quantities(staff, shipment, "save", line2=12)
    assert "24 units of UPC2 108.00 USD 10.80 USD" in text_of(cost)
    assert len(contents(shipment)) == 4

    page = ship_short(staff, shipment, line2=12)

    assert contents(shipment) == [{1: 10}, {2: 12}]
    assert "Draft the amendment" in text_of(page)
    staff.post(reverse("shipment-amend", args=[shipment.pk]), {"order": order.pk})
    purchase_orders.Form(staff).press("send")
    purchase_orders.send()
    assert shipping.quantities() == [(10, 0, 10), (12, 0, 12)]
    assert "in no shipment" not in text_of(staff.get(shipment.get_absolute_url()))


def test_after_48_hours_no_amendment_is_offered(staff, order, shipment):
    PurchaseOrder.objects.update(ordered_at=timezone.now() - timedelta(hours=49))

    page = ship_short(staff, shipment, line1=9)
    refusal = staff.post(
        reverse("shipment-amend", args=[shipment.pk]), {"order": order.pk}, follow=True
    )

    assert "Draft the amendment" not in text_of(page)
    assert "past its 48 hours" in text_of(refusal)


def test_units_can_be_put_back_but_only_whole_cases_and_what_was_accepted(staff, shipment):
    ship_short(staff, shipment, line2=0)

    assert "whole cases of 12" in text_of(quantities(staff, shipment, "save", line2=13))
    assert "less than or equal to 36" in text_of(quantities(staff, shipment, "save", line2=48))
    assert "Leave something in it" in text_of(quantities(staff, shipment, "save", line1=0))
    quantities(staff, shipment, "save", line2=24)

    assert contents(shipment) == [{1: 10}, {2: 12}, {2: 12}]


def test_repacking_mixes_cartons_takes_lots_and_outdates_printed_labels(staff, order, shipment):
    before = ssccs(shipment)
    Shipment.objects.update(printed_revision=1)
    second_lot = {"cartons": "1", "line": order.lines.get(key="2").pk, "eaches": 12, "lot": "L2"}

    page = repack(
        staff, shipment, {}, {"cartons": "2-3", "lot": "L1", "expiry": "2031-05-01"}, second_lot
    )

    assert contents(shipment) == [{1: 10, 2: 12}, {2: 12}, {2: 12}]
    assert list(Content.objects.order_by("pk").values_list("lot", "expiry"))[1:3] == [
        ("L2", None),
        ("L1", date(2031, 5, 1)),
    ]
    assert ssccs(shipment) == before[:3]
    assert "Print them again" in text_of(page)


def test_rows_that_lose_units_are_refused_and_kept_as_typed(staff, shipment):
    page = repack(staff, shipment, {"lot": "TYPED"}, {"cartons": "2-3"})

    assert "these rows hold 24 units, and the shipment has 36" in text_of(page)
    assert fields_of(page)["form-0-lot"] == "TYPED"
    assert len(contents(shipment)) == 4


def test_pallets_are_built_and_taken_away(staff, shipment):
    repack(staff, shipment, action="pallets", per_pallet=3)
    assert [bool(one.sscc) for one in shipment.pallets.all()] == [True, True]

    repack(staff, shipment, action="pallets")

    assert not shipment.pallets.exists()


def test_a_colleagues_change_is_not_overwritten(staff, shipment):
    url = f"{reverse('shipment-details')}?shipment={shipment.pk}"
    mine = fields_of(staff.get(url)) | {f"{shipment.pk}-pro": "PRO1"}
    details(staff, shipment, arn="THEIRS")

    refusal = staff.post(url, mine)
    staff.post(url, fields_of(refusal))

    assert "was changed after you opened it" in text_of(refusal)
    assert Shipment.objects.values_list("arn", "pro").get() == ("THEIRS", "PRO1")


def test_collect_shows_the_routing_figures_and_takes_the_arn(staff, shipment):
    assert "missing for: UPC1 UPC2" in text_of(staff.get(shipment.get_absolute_url()))
    stock(A=100, B=100)
    sides = dict.fromkeys(["carton_length", "carton_width", "carton_height"], 12)
    Product.objects.update(
        units_per_carton=12, carton_weight=6, weight_unit="lb", size_unit="in", **sides
    )
    page = text_of(staff.get(shipment.get_absolute_url()))
    assert "Weight 23.0 lb 10.4 kg Volume 4.0 ft³ 0.113 m³ Earliest pick-up" in page

    assert "2 to 4 letters" in text_of(details(staff, shipment, scac="U1"))
    details(staff, shipment, arn="123456", scac="upsn", carrier_name="UPS")

    [row] = export("shipments")
    assert (row["arn"], row["scac"], row["carrier"]) == ("123456", "UPSN", "UPS")


def test_tracking_numbers_go_to_the_cartons_in_order(staff, shipment):
    assert "2 numbers for 4 cartons" in text_of(details(staff, shipment, tracking="A\nB"))

    details(staff, shipment, tracking="1Z A\r\n1ZB\n\n1ZC\n1ZD\n")

    assert [row["tracking_number"] for row in export("cartons")] == ["1ZA", "1ZB", "1ZC", "1ZD"]
    assert Shipment.objects.get().mode == "SmallParcel"


def test_the_search_box_opens_a_shipment_by_any_of_its_ids(staff, order, shipment):
    details(staff, shipment, arn="7788990", bill_of_lading="BOL-42")
    code = ssccs(shipment)[2]

    for text in (
        shipment.identifier.lower(),
        "bol-42",
        "7788990",
        code,
        f"(00) {code}",
        f"00{code}",
    ):
        assert staff.get("/search/", {"q": text}).url == shipment.get_absolute_url()
    assert staff.get("/search/", {"q": order.number}).url == order.get_absolute_url()
    assert str(shipment) in staff.get(reverse("all-shipments"), {"q": order.number}).text
