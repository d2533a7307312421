"""One rule for tracking numbers, whichever way a shipment is confirmed."""

import pytest

from seller_orders.models import Package
from seller_orders.shipments import shipping
from sellerhub.errors import Problem
from tests.support.commands import run
from tests.support.pages import fields_of, text_of
from tests.support.seller_orders import accept, hear, order_id, place, ship, stored, upload, url

pytestmark = pytest.mark.usefixtures("queue")
TRACKING = "/orders/tracking/"
ONE, TWO, THREE = (order_id(number) for number in (1, 2, 3))


@pytest.fixture(autouse=True)
def orders(amazon, queue):
    for number in (1, 2, 3):
        place(amazon, number, quantity=2)
    hear()


def numbers():
    return list(Package.objects.order_by("pk").values_list("order__order_id", "tracking"))


def file_of(*rows):
    return "Order,Tracking,Carrier\n" + "".join(f'{order},"{code}",UPS\n' for order, code in rows)


def post_form(staff, number, **typed):
    address = url(number, "ship/")
    return staff.post(address, fields_of(staff.get(address)) | {"carrier": "UPS"} | typed)


def confirm(user, typed):
    order = stored()
    quantities = {order.items.get().item_id: 1}
    parcel = shipping.Parcel(carrier="ups", tracking=typed, quantities=quantities)
    shipping.confirm(order.pk, [parcel], user=user)


@pytest.mark.parametrize(
    "typed",
    [
        "pending",
        "N/A",
        "0",
        "0000 0000 0000",
        "pending 1",
        "TBD-2",
        ONE,
        ONE.replace("-", ""),
        f"#{ONE}",
        f"AMZ-{ONE}-1",
        TWO,
        "9.40011E+21",
        "9.40011E21",
        "2027-01-31",
        "31/01/2027",
        "794698765432, 794698765433",
        "794698765432 794698765433",
        "https://example.com/track/1Z999",
        "1" * 65,
        "١٢٣٤٥٦",
    ],
)
def test_every_route_refuses_an_invalid_tracking_number(typed, staff, user):
    page = post_form(staff, 1, tracking=typed)
    assert numbers() == []
    assert list(page.context["form"].errors) == ["tracking"]
    assert fields_of(page)["tracking"] == typed

    preview = upload(staff, TRACKING, file_of((ONE, typed)))
    assert "Row 2" in text_of(preview)
    assert "lines" not in fields_of(preview)

    with pytest.raises(Problem, match=r"tracking number|one number"):
        confirm(user, typed)
    assert numbers() == []


@pytest.mark.parametrize(
    ("typed", "sent"),
    [
        ("1z 999 aa1 01 2345 6784", "1Z999AA10123456784"),
        ("9400 1000 0000 0000 0000 00", "9400100000000000000000"),
        ("rr 123 456 789 gb", "RR123456789GB"),
        ("TBA123456789000", "TBA123456789000"),
        ("1234-5678-9012", "1234-5678-9012"),
        ("12345678901234567", "12345678901234567"),
        ("NA123456789DE", "NA123456789DE"),
    ],
)
def test_a_carriers_number_is_sent_in_capitals_and_without_spaces(typed, sent, user):
    confirm(user, typed)
    assert numbers() == [(ONE, sent)]


def test_the_form_names_the_other_order_of_a_number_and_sends_only_after_a_tick(staff):
    ship(staff, 1, tracking="1Z9")
    page = post_form(staff, 2, tracking="1z 9")
    assert f"1Z9 is also on order {ONE}" in text_of(page)
    staff.post(url(2, "ship/"), fields_of(page))
    assert numbers() == [(ONE, "1Z9")]
    assert 'name="same_parcel" value="1Z9"' in page.text
    staff.post(url(2, "ship/"), fields_of(page) | {"same_parcel": "1Z9"})
    assert numbers() == [(ONE, "1Z9"), (TWO, "1Z9")]


def test_the_tick_counts_only_for_the_number_that_was_warned_of(staff):
    ship(staff, 1, tracking="1Z9")
    ship(staff, 3, tracking="1Z8")
    page = post_form(staff, 2, tracking="1Z8", same_parcel="1Z9")
    assert f"1Z8 is also on order {THREE}" in text_of(page)
    assert "checked" not in page.text
    assert len(numbers()) == 2


def test_a_shared_number_and_a_hold_are_both_confirmed_in_one_more_step(staff):
    ship(staff, 1, tracking="1Z9")
    staff.post(url(2, "hold/"), {"reason": "Asked by message"})
    page = post_form(staff, 2, tracking="1Z9")
    answers = {"same_parcel": "1Z9", "override": "Collected already"}
    staff.post(url(2, "ship/"), fields_of(page) | answers)
    assert numbers() == [(ONE, "1Z9"), (TWO, "1Z9")]


def test_a_number_whose_shipment_was_withdrawn_is_free_for_another_order(staff):
    ship(staff, 1, tracking="1Z9")
    staff.post(f"/submissions/{Package.objects.get().submission_id}/withdraw/")
    ship(staff, 2, tracking="1Z9")
    assert (TWO, "1Z9") in numbers()


def test_a_number_that_the_warehouse_gave_to_another_order_is_warned_of(staff):
    accept(staff, upload(staff, "/scan/aliases/", file_of((ONE, "1Z9"))))
    assert f"1Z9 is also on order {ONE}" in ship(staff, 2, tracking="1Z9")
    ship(staff, 1, tracking="1Z9")
    assert numbers() == [(ONE, "1Z9")]


def test_a_preview_warns_of_a_number_on_two_orders_and_confirming_it_sends_both(staff):
    preview = upload(staff, TRACKING, file_of((ONE, "1Z9"), (TWO, "1z 9"), (THREE, "1Z8")))
    assert f"1Z9 is on 2 orders: {ONE}, {TWO}." in text_of(preview)
    assert "1Z8 is on" not in text_of(preview)
    accept(staff, preview)
    assert numbers() == [(ONE, "1Z9"), (TWO, "1Z9"), (THREE, "1Z8")]


def test_a_preview_warns_of_a_number_that_an_earlier_shipment_has(staff):
    ship(staff, 1, tracking="1Z9")
    preview = upload(staff, TRACKING, file_of((TWO, "1Z9")))
    assert f"1Z9 is on 2 orders: {ONE}, {TWO}." in text_of(preview)


def test_a_number_that_a_colleague_used_after_the_preview_is_left_out(staff):
    preview = upload(staff, TRACKING, file_of((TWO, "1Z9"), (THREE, "1Z8")))
    ship(staff, 1, tracking="1Z9")
    assert f"1Z9 is also on order {ONE}" in accept(staff, preview)
    assert numbers() == [(ONE, "1Z9"), (THREE, "1Z8")]


def test_the_command_warns_of_a_number_on_two_orders(tmp_path):
    file = tmp_path / "labels.csv"
    file.write_text(file_of((ONE, "1Z9"), (TWO, "1Z9")))
    assert "1Z9 is on 2 orders" in run("import_tracking", file)
    assert "1Z9 is on 2 orders" in run("import_tracking", file, "--confirm")
    assert numbers() == [(ONE, "1Z9"), (TWO, "1Z9")]
