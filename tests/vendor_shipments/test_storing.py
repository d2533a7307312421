import pytest
from django.utils import timezone

from sellerhub.errors import Problem
from tests.support import shipping
from tests.support.purchase_orders import line
from tests.support.shipments import accepted, carton, pack
from vendor_shipments import description
from vendor_shipments.models import Shipment
from vendor_shipments.packing import storing, unpacked
from vendor_shipments.packing.layout import Layout
from vendor_shipments.packing.limits import LineProblem


def test_a_saved_shipment_takes_its_terms_from_its_pos(order):
    shipment = pack(order, [carton(order, {1: 4, 2: 12}, pallet="A"), carton(order, {1: 6})])

    described = description.of(Shipment.objects.get())

    assert (shipment.ship_to, shipment.po_numbers) == (order.ship_to, [order.number])
    assert (shipment.carton_count, shipment.pallet_count, shipment.eaches) == (2, 1, 22)
    assert list(described.totals.values()) == [10, 12]
    assert [one.pallet_number for one in described.cartons] == [1, None]


def test_two_shipments_cannot_hold_the_same_units(order):
    pack(order, [carton(order, {1: 7})])

    with pytest.raises(LineProblem, match="4 units packed, but only 3 accepted"):
        pack(order, [carton(order, {1: 4})])


@pytest.mark.parametrize("when", ["packed before", "packed since", "shipped since"])
def test_units_that_are_taken_count_although_the_lines_were_read_ahead(order, when):
    layout = Layout((carton(order, {1: 4}),))
    if when == "packed before":
        pack(order, [carton(order, {1: 7})])
    ahead = unpacked.ReadAhead(layout.eaches_by_line.keys())
    if when == "packed since":
        pack(order, [carton(order, {1: 7})])
    if when == "shipped since":
        shipping.depart({1: 7})
    assert ahead.is_current() == (when == "packed before")
    new = storing.Packed(Shipment(account=order.account), layout)

    with pytest.raises(LineProblem, match="4 units packed, but only 3 accepted"):
        storing.save([new], user=None, ahead=ahead)


def test_a_case_that_amazon_ordered_cannot_be_split(order):
    with pytest.raises(LineProblem, match="cases of 12, so a carton cannot hold 5 units"):
        pack(order, [carton(order, {2: 5})])


def test_a_shipment_has_one_ship_to(amazon, order):
    other = accepted(amazon, "OTHER001", [line(1)], ship_to="ELSE")

    with pytest.raises(LineProblem, match="A shipment has one ship-to"):
        pack(order, [carton(order, {1: 1}), carton(other, {1: 1})])


def test_a_shipment_that_has_left_can_hold_less_but_never_more(order):
    shipment = pack(order, [carton(order, {1: 7})])
    shipping.depart({1: 7}, source=shipment.departure_source)
    Shipment.objects.update(departed_at=timezone.now())
    storing.save([storing.Packed(shipment, Layout((carton(order, {1: 5}),)))], user=None)

    with pytest.raises(LineProblem, match="left with 7 units, so it cannot hold 8"):
        storing.save([storing.Packed(shipment, Layout((carton(order, {1: 8}),)))], user=None)


def test_a_change_to_an_outdated_shipment_is_refused(order):
    shipment = pack(order)
    outdated = Shipment.objects.get()
    storing.save([storing.Packed(shipment, Layout((carton(order, {1: 9}),)))], user=None)

    with pytest.raises(Problem, match="was changed after you opened it"):
        storing.save([storing.Packed(outdated, Layout((carton(order, {1: 8}),)))], user=None)
