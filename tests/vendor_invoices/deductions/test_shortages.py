"""Finding the lines that Amazon received short."""

from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from tests.support import notices, papers, po_exports, purchase_orders
from tests.support.commands import run
from tests.support.deductions import listed, old, shortages, url
from tests.support.pages import queries, text_of
from tests.support.purchase_orders import NUMBER
from vendor_invoices.deductions import hints, refreshing
from vendor_orders.models import Pool, Product


def test_a_new_accounts_history_shows_its_shortages_until_late_receipts_arrive(amazon, vendor):
    order = purchase_orders.place(amazon, hours_ago=24 * 90)
    order.answer_elsewhere(order.ordered_at, {1: 2})
    order.lines[0].received, order.lines[1].received = 8, 1
    run("sync")
    keys = ("account", "po_number", "line", "asin", "short_eaches", "value", "currency")
    assert shortages(*keys) == [("factory", NUMBER, "2", "B0TEST0002", 24, "108.00", "USD")]

    run("set_vendor_code", "vndr1", "--account=factory", "--case-cost=case")
    assert shortages() == [(NUMBER, 24, "9.00")]

    for received, left in ((2, [(NUMBER, 12, "4.50")]), (3, [])):
        order.lines[1].received, order.updated_at = received, timezone.now()
        purchase_orders.sweep()
        assert shortages() == left
    assert listed("state", "verdict") == [("not_short", "in_full")]


def test_an_export_is_compared_with_what_it_says_has_shipped(files):
    po_exports.load(
        old("NOASN", received=7),
        old("NOASN", 2, received=0),
        old("NOASN", 3, received=15),
        old("LOST", asn=10, received=0),
        old("PART", asn=8, received=8),
        old("PART", 2, asn=6, received=5),
        old("PART", 3, asn=0, received=0),
        old("NEVER", asn=0, received=0),
        old("REJECTED", accepted=0),
        old("RECENT", days=5, asn=10, received=4),
        old("YEN", asn=10, received=7, cost="150.5", Currency="JPY"),
    )
    assert sorted(shortages("po_number", "short_eaches", "value", "verdict")) == [
        ("LOST", 10, "45.00", "not_received"),
        ("NOASN", 3, "13.50", "no_evidence"),
        ("NOASN", 10, "45.00", "no_evidence"),
        ("PART", 1, "4.50", "not_received"),
        ("YEN", 3, "452", "not_received"),
    ]


def test_cancelled_units_are_short_only_if_they_are_known_to_have_left(files, staff):
    three = {"Cancelled quantity": 3}
    po_exports.load(old("LATER", received=7))
    assert shortages() == [("LATER", 3, "13.50")]
    po_exports.load(
        old("LATER", received=7, **three),
        old("PART", received=5, **three),
        old("CUT", amount=7, accepted=10, received=6, **three),
        old("SHIPPED", asn=10, received=7, **three),
    )
    assert sorted(shortages()) == [("CUT", 1, "4.50"), ("PART", 2, "9.00"), ("SHIPPED", 3, "13.50")]
    assert "3 cancelled" in text_of(staff.get(url(number="PART")))


def test_a_cost_acknowledged_for_another_case_size_is_not_used(amazon, vendor, staff):
    order = purchase_orders.place(amazon, lines=[purchase_orders.line(1, 4, "30.00", case_size=6)])
    purchase_orders.sweep()
    run("set_vendor_code", "vndr1", "--account=factory", "--case-cost=case")
    purchase_orders.accept()
    purchase_orders.send()
    order.change(1, case_size=12, amount=2, cost="60.00")
    order.lines[0].received = 1
    purchase_orders.sweep()
    page = text_of(staff.get(purchase_orders.stored().get_absolute_url()))
    assert "12 not shipped 60.00 USD" in page
    assert "30.00" not in purchase_orders.Form(staff).fields.values()
    with time_machine.travel(timezone.now() + timedelta(days=30)):
        assert shortages() == [(NUMBER, 12, "60.00")]
        deduction = url()
    evidence = papers.pages(staff.get(f"{deduction}evidence/").getvalue())
    assert "4 accepted, in cases of 6 30.00 USD" in " ".join(map(papers.words, evidence))


def test_receipts_that_were_never_read_are_no_shortage(files):
    po_exports.take_in(po_exports.as_csv(old(asn=10), without=["Received quantity"]))
    assert shortages() == []


def test_a_status_without_a_lines_quantity_is_no_shortage(amazon, vendor, monkeypatch):
    lines = [purchase_orders.line(number) for number in range(1, 5)]
    order = purchase_orders.place(amazon, lines=lines, hours_ago=24 * 30)
    order.answer_elsewhere(order.ordered_at)
    status = order.status_json()
    _, undated, dated, _ = status["itemStatus"]
    undated["receivingStatus"] = {"receiveStatus": "RECEIVED"}
    dated["receivingStatus"] = {"lastReceiveDate": status["lastUpdatedDate"]}
    status["itemStatus"].pop()
    monkeypatch.setattr(type(order), "status_json", lambda _: status)
    run("sync")
    assert shortages("line", "short_eaches") == [("1", 10)]


def test_an_export_from_before_the_goods_were_due_shows_no_shortage(files):
    rows = [old(days=-3, asn=10, received=0)]
    po_exports.load(*rows)
    with time_machine.travel(timezone.now() + timedelta(days=30)):
        assert shortages() == []
        assert queries(refreshing.catch_up) == 3
        po_exports.load(*rows, old("PO000002", received=10))
        assert shortages() == [("PO000001", 10, "45.00")]


def test_a_later_shipment_of_the_line_does_not_hide_a_shortage(amazon, vendor, tmp_path):
    def ship(name, quantity):
        assert notices.problems_of(tmp_path, [notices.row(name, quantity)], "--send") == ""

    order = notices.accepted(amazon, window_days=(0, 60))
    purchase_orders.sweep()
    notices.set_up(vendor)
    ship("S1", 6)
    order.lines[0].received, order.updated_at = 4, timezone.now()
    purchase_orders.sweep()
    with time_machine.travel(timezone.now() + timedelta(days=10)):
        ship("S2", 4)
    for days, expected in ((12, []), (15, [(2, "9.00")]), (25, [(6, "27.00")])):
        with time_machine.travel(timezone.now() + timedelta(days=days)):
            assert shortages("short_eaches", "value") == expected
            assert queries(refreshing.catch_up) == 3


def test_the_wait_ends_by_itself_and_follows_its_setting(files, settings):
    po_exports.load(old(days=13, received=7))
    assert shortages() == []
    with time_machine.travel(timezone.now() + timedelta(days=1)):
        assert shortages() == [("PO000001", 3, "13.50")]
        settings.SHORTAGE_DAYS = 30
        assert shortages() == []


def test_the_wait_for_our_own_shipment_counts_from_its_departure(billed, amazon):
    amazon.shipments.receive("S1", missing=4)
    purchase_orders.sweep()
    assert shortages() == []
    with time_machine.travel(timezone.now() + timedelta(days=14)):
        assert shortages("short_eaches", "value", "verdict") == [(4, "18.00", "not_received")]


def test_an_overage_nearby_and_a_mix_up_are_pointed_out(files, staff):
    po_exports.load(
        old("SHORT", received=7),
        old("OVER", days=50, received=13),
        old("LONGAGO", days=150, received=13),
        old("OTHER", 2, received=13),
    )
    po_exports.load(old("CARTONS", 3, 48, model="MUG", received=4))
    Product.objects.create(pool=Pool.objects.named(), sku="MUG", units_per_carton=12)
    page = text_of(staff.get("/deductions/"))
    assert "3 of B0TEST0001 13.50 USD 60 d No evidence Overage on another PO" in page
    assert "No evidence Case-size mix-up" in page
    page = text_of(staff.get(url(number="SHORT")))
    assert "3 units too many of B0TEST0001 on PO OVER, exactly the number missing here" in page
    assert page.count("too many") == 1


@pytest.mark.parametrize(
    ("expected", "short", "case", "carton", "words"),
    [
        (36, 33, 12, 1, "each case as one unit"),
        (36, 11, 12, 1, "that case as one unit"),
        (48, 46, 1, 24, "each carton as one unit"),
        (48, 36, 6, 24, "each carton of 24 as one case of 6"),
        (36, 12, 12, 12, ""),
        (10, 1, 2, 1, ""),
        (10, 10, 1, 1, ""),
    ],
)
def test_a_mix_up_explains_the_gap_exactly(expected, short, case, carton, words):
    found = hints.mix_up(expected, short, case, carton)
    assert words in found
    assert bool(found) == bool(words)


def test_queries_do_not_grow_with_the_rows(files, staff):
    counts = []
    for numbers in (range(2), range(2, 20)):
        po_exports.load(*(old(f"PO{number}", number, received=7) for number in numbers))
        matching = queries(refreshing.catch_up)
        staff.get("/deductions/")
        counts.append((matching, queries(lambda: staff.get("/deductions/"))))
    assert counts[0] == counts[1]
    assert queries(refreshing.catch_up) == 3
