from datetime import timedelta

from django.urls import reverse
from django.utils import timezone

from sellerhub.staff.roles import Role
from tests.support import purchase_orders, shipping
from tests.support.commands import export
from tests.support.pages import queries, text_of
from tests.support.purchase_orders import NUMBER, line
from tests.support.shipments import accepted, carton, contents, pack, plan, set_terms, ssccs, submit
from tests.support.workbench import stock
from vendor_orders.models import Product, PurchaseOrder
from vendor_shipments.models import Shipment
from vendor_shipments.planning import proposals
from vendor_shipments.ssccs import numbers

BOARD = "/shipments/"


def proposed():
    return [
        [order.number for order in one.orders] for one in proposals.of(proposals.current_orders())
    ]


def test_an_empty_page_says_how_to_fill_it(vendor, staff):
    assert "Units appear here once their PO is accepted" in text_of(staff.get(BOARD))
    assert "No shipments yet" in text_of(staff.get(reverse("all-shipments")))


def test_the_warehouse_plans_full_cartons_with_the_remainder_shown(order, staff, user):
    stock(TENT=100)
    Product.objects.update(units_per_carton=4)
    user.role_in_force = Role.WAREHOUSE
    user.save()
    assert "TENT: 2 of 4" in text_of(staff.get(BOARD))

    page = plan(staff, per_pallet=4)

    shipment = Shipment.objects.get()
    assert "Planned 1 shipment of 6 cartons" in text_of(page)
    assert contents(shipment) == [{1: 4}, {1: 4}, {1: 2}, {2: 12}, {2: 12}, {2: 12}]
    assert (shipment.pallet_count, shipment.has_ssccs) == (2, True)
    rows = export("cartons")
    assert [row["sscc"] for row in rows] == ssccs(shipment)
    assert all(numbers.is_valid(row["sscc"]) and row["sscc"][1:8] == "0614141" for row in rows)
    assert [row["pallet"] for row in rows] == ["1"] * 4 + ["2"] * 2
    [row] = export("shipments")
    assert (row["state"], row["cartons"], row["shipped_at"]) == ("draft", 6, None)


def test_a_second_click_plans_nothing(order, staff):
    [(proposal, _)] = staff.get(BOARD).context["proposals"]
    staff.post(BOARD, {"proposal": proposal.key})

    again = staff.post(BOARD, {"proposal": proposal.key})

    assert "Nothing more was planned" in text_of(again)
    assert Shipment.objects.count() == 1


def test_pos_travel_together_by_vendor_code_ship_to_terms_and_window(amazon, staff, order):
    others = {
        "OVERLAP": {"window_days": (5, 10)},
        "LATER": {"window_days": (8, 12)},
        "ELSEWHERE": {"ship_to": "PHX6", "window_days": (2, 13)},
        "PREPAID": {"window_kind": "delivery", "window_days": (2, 14)},
        "OTHERCODE": {"vendor_code": "VNDR2", "window_days": (2, 15)},
    }
    for number, options in others.items():
        purchase_orders.place(amazon, number, [line(1)], **options)
    purchase_orders.place(amazon, "UNANSWERED")
    purchase_orders.sweep()
    for number in others:
        purchase_orders.accept(number)

    assert proposed() == [[NUMBER, "OVERLAP"], ["LATER"], ["ELSEWHERE"], ["PREPAID"], ["OTHERCODE"]]
    assert "has not confirmed every acknowledgement" in text_of(staff.get(BOARD))


def test_only_what_is_neither_shipped_nor_packed_is_proposed(order, staff):
    shipping.depart({1: 3})
    pack(order, [carton(order, {1: 2, 2: 24})])

    plan(staff)

    assert contents(Shipment.objects.latest("pk")) == [{1: 5}, {2: 12}]
    assert proposed() == []


def test_a_closed_window_is_planned_only_when_asked(order, staff):
    PurchaseOrder.objects.update(window_end=timezone.now() - timedelta(days=1))
    assert "Tick the shipments to plan" in text_of(plan(staff))
    PurchaseOrder.objects.update(leaves_by=timezone.now() - timedelta(days=60))
    assert proposed() == []
    assert f"?order={order.pk}" in staff.get(order.get_absolute_url()).text

    plan(staff, f"?order={order.pk}")

    assert str(Shipment.objects.get()) in staff.get(order.get_absolute_url()).text


def test_without_a_prefix_it_says_so_and_issues_ssccs_later(order, staff):
    set_terms(order, gs1_prefix="")
    assert "has no GS1 prefix" in text_of(staff.get(BOARD))
    plan(staff)
    shipment = Shipment.objects.get()
    page = text_of(staff.get(shipment.get_absolute_url()))
    assert all(words in page for words in ("no GS1 prefix", "Packing slip", "Mark as shipped"))
    assert ssccs(shipment) == [""] * 4
    set_terms(order, gs1_prefix="0614141")

    staff.post(reverse("shipment-update", args=[shipment.pk]), {f"revision-{shipment.pk}": 1})

    assert len(set(filter(numbers.is_valid, ssccs(shipment)))) == 4


def test_a_deleted_draft_frees_its_units_but_not_its_ssccs(order, staff):
    plan(staff)
    first = Shipment.objects.get()
    old = ssccs(first)

    url = f"/shipments/delete/?shipment={first.pk}"
    submit(staff, url)
    assert "deleted already" in text_of(staff.post(url, follow=True))
    plan(staff)

    assert Shipment.objects.get().eaches == 46
    assert set(ssccs(Shipment.objects.get())).isdisjoint(old)


def test_today_shows_what_closes_soon_until_it_is_packed(order, staff):
    assert "To pack before" not in text_of(staff.get("/"))
    purchase_orders.sweep()
    PurchaseOrder.objects.update(window_end=timezone.now() + timedelta(days=1))
    assert "To pack before" in text_of(staff.get("/"))

    plan(staff)

    today = text_of(staff.get("/"))
    assert "To pack before" not in today
    assert "Packed, not yet shipped 1" in today


def test_planning_takes_no_more_queries_for_more_lines_and_cartons(amazon, order):
    def planning():
        proposals.plan(proposals.of(proposals.current_orders()), per_pallet=9, user=None)

    few = queries(planning)
    accepted(amazon, "LARGE", [line(n, 5, case_size=6) for n in range(1, 21)])

    assert queries(planning) <= few
