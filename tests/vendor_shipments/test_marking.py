from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from sellerhub.accounts import removal
from sellerhub.errors import Problem
from tests.support import notices, purchase_orders, shipping
from tests.support.commands import export, run
from tests.support.pages import text_of
from tests.support.shipments import carton, pack, submit
from vendor_orders.models import Departure, PurchaseOrder
from vendor_orders.quantities import marks
from vendor_shipments.models import Carton, Shipment, Sscc


def mark_on_po(order, user, eaches):
    by_id = {order.lines.get(key=str(key)).pk: units for key, units in eaches.items()}
    seen = marks.version([order])
    return marks.mark(marks.markable([order]), by_id, at=timezone.now(), user=user, seen=seen)


def test_a_marked_shipment_counts_as_shipped_until_it_is_undone(staff, order):
    shipment = pack(order)
    url = f"{reverse('shipment-mark')}?shipment={shipment.pk}"
    assert "once it has left" in text_of(submit(staff, url, day="2199-01-01"))

    submit(staff, url)

    assert shipping.quantities() == [(10, 10, 0), (36, 36, 0)]
    assert export("shipments")[0]["state"] == "marked"
    assert "is marked as shipped" in text_of(submit(staff, url))
    assert "is marked as shipped" in text_of(submit(staff, url.replace("mark", "delete")))
    staff.post(reverse("shipment-unmark", args=[shipment.pk]))
    assert shipping.quantities() == [(10, 0, 10), (36, 0, 36)]
    assert export("shipments")[0]["state"] == "draft"


def test_a_mark_opens_on_the_ship_date_and_departs_at_the_end_of_it(staff, order):
    left = timezone.now() - timedelta(days=2)
    shipment = pack(order, shipped_at=left)

    submit(staff, f"{reverse('shipment-mark')}?shipment={shipment.pk}")

    assert {f"{one.at:%F %R}" for one in Departure.objects.all()} == {f"{left:%F} 23:59"}


def test_units_marked_on_a_po_form_a_shipment_that_can_be_billed(staff, user, order):
    mark_on_po(order, user, {1: 4, 2: 12})

    shipment = Shipment.objects.get()
    departed = Departure.objects.filter(source=shipment.departure_source)
    assert (shipment.state, shipment.eaches, shipment.po_numbers) == ("marked", 16, [order.number])
    assert sorted(departed.values_list("eaches", flat=True)) == [4, 12]
    assert "Marked as shipped on its POs" in text_of(staff.get(shipment.get_absolute_url()))
    staff.post(reverse("shipment-unmark", args=[shipment.pk]))
    assert not Shipment.objects.exists()
    assert not Departure.objects.exists()


def test_packed_units_cannot_be_marked_on_their_po(user, order):
    shipment = pack(order, [carton(order, {1: 7})])

    with pytest.raises(Problem, match=f"7 packed in shipment {shipment}"):
        mark_on_po(order, user, {1: 4})


def test_an_old_shipment_is_pruned_once_its_pos_close_but_its_ssccs_stay(order):
    pack(order)
    Shipment.objects.update(updated_at=timezone.now() - timedelta(days=600))
    run("prune")
    assert "shipments" in removal.history(order.account)
    PurchaseOrder.objects.update(record_closed=True)

    run("prune")

    assert (Shipment.objects.count(), Carton.objects.count(), Sscc.objects.count()) == (0, 0, 4)


def test_undoing_a_mark_keeps_the_departure_of_a_notice_that_went(staff, order):
    notices.set_up(order.account)
    shipment = pack(order, arn="123456", **notices.CARRIER)
    notices.submit(staff, shipment)
    purchase_orders.send()
    url = f"{reverse('shipment-mark')}?shipment={shipment.pk}"
    assert "Amazon has the notice" in text_of(submit(staff, url))
    submit(
        staff,
        f"{reverse('shipment-details')}?shipment={shipment.pk}",
        **{f"{shipment.pk}-pro": "2"},
    )
    notices.submit(staff, shipment)
    staff.post(reverse("withdraw-submission", args=[Shipment.objects.get().notice_id]))
    assert "Marked 1 shipment" in text_of(submit(staff, url))

    staff.post(reverse("shipment-unmark", args=[shipment.pk]))

    assert notices.states() == {shipment.identifier: "withdrawn"}
    assert notices.shipped() == [10, 36]
