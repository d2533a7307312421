"""What keeps a long queue and a long history quick, and that it changes no result."""

from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from sellerhub.spapi import paging
from tests.support.commands import run
from tests.support.pages import queries
from tests.support.purchase_orders import line, place, send, states, stored, sweep
from tests.support.waiting import later
from tests.support.workbench import column, import_file, send_all, stock
from vendor_orders import queries as po_queries
from vendor_orders.acknowledgements import reread
from vendor_orders.models import Pool
from vendor_orders.stock import ledger

pytestmark = pytest.mark.usefixtures("vendor")
MANY = 4


@pytest.fixture
def queued(amazon, staff, monkeypatch):
    monkeypatch.setattr(reread, "FEWEST", MANY)
    monkeypatch.setattr(reread, "WORTH_A_PAGE", 1)
    monkeypatch.setattr(reread, "FRESH_SECONDS", 600)
    orders = [place(amazon, f"PO{number}", [line(1)]) for number in range(MANY)]
    sweep()
    stock(A=100)
    send_all(staff)
    amazon.exchanges.clear()
    return orders


def test_a_long_queue_is_reread_and_read_back_by_the_page(queued, amazon):
    send()
    assert states() == ["confirmed"] * MANY
    assert [one.operation for one in amazon.exchanges] == [
        *("getPurchaseOrders", "getPurchaseOrdersStatus"),
        *("submitAcknowledgement", "getPurchaseOrdersStatus"),
    ]


@pytest.fixture
def two_pages(amazon, staff, monkeypatch):
    """Eight queued POs, four to a page. By their windows, each page's would go in turn."""
    monkeypatch.setattr(paging, "PAGE_SIZE", MANY)
    monkeypatch.setattr(reread, "FEWEST", MANY)
    monkeypatch.setattr(reread, "WORTH_A_PAGE", MANY)
    monkeypatch.setattr(reread, "FRESH_SECONDS", 600)
    for number in range(2 * MANY):
        window = (2, 7 + number % MANY)
        place(amazon, f"PO{number}", [line(1)], hours_ago=10 - number, window_days=window)
    sweep()
    stock(A=100)
    send_all(staff)
    amazon.exchanges.clear()


def test_pos_are_sent_in_the_order_of_amazons_listing(two_pages, amazon):
    send()
    assert states() == ["confirmed"] * 2 * MANY
    assert (len(amazon.calls("getPurchaseOrders")), amazon.calls("getPurchaseOrder")) == (2, [])


def test_one_listing_that_fails_does_not_slow_the_rest_of_the_queue(two_pages, amazon):
    amazon.faults.on("hide_orders", times=1)
    send()
    assert states() == ["confirmed"] * 2 * MANY
    assert len(amazon.calls("getPurchaseOrder")) == MANY


def test_a_listing_stops_what_changed_or_was_answered_in_vendor_central(queued, amazon):
    queued[1].change(1, cost="1.00")
    queued[2].answer_elsewhere(queued[2].ordered_at, {1: 1})
    send()
    assert states() == ["confirmed", "withdrawn", "withdrawn", "confirmed"]


@pytest.mark.parametrize("fault", ["hide_orders", "passing_400", "older"])
def test_what_a_listing_does_not_cover_is_read_by_itself(fault, queued, amazon):
    if fault == "older":
        for order in queued:
            order.extras["shipWindow"] = order.as_json()["orderDetails"]["shipWindow"]
            order.ordered_at -= timedelta(seconds=1)
    elif fault == "hide_orders":
        amazon.faults.on(fault)
    else:
        amazon.faults.on(fault, operation="getPurchaseOrders", times=None)
    run("sync", "outbox")
    assert (states(), len(amazon.calls("getPurchaseOrder"))) == (["sent"] * MANY, MANY)


def test_a_confirmed_po_is_skipped_until_amazon_changes_it(amazon, staff):
    order = place(amazon, lines=[line(1)])
    sweep()
    stock(A=100)
    amazon.faults.on("transaction_fails")
    send_all(staff)
    sweep()
    send()
    sweep()
    assert po_queries.unacknowledged().count() == 1
    send_all(staff)
    send()
    sweep()
    assert not stored().may_need_answer
    order.change(1, amount=12)
    sweep()
    assert po_queries.unacknowledged().count() == 1


def test_an_old_stock_level_reads_past_pos_for_its_own_product_alone(amazon, staff):
    place(amazon, lines=[line(1), line(2)])
    sweep()
    stock("--absent", "keep", A=100, B=100, C=100)
    send_all(staff)
    send()
    with later(days=20):
        import_file("SKU,ASIN,Available,Restock date\nB,,90,\nC,,100,\n")
        assert column("free") == {"A": 90, "B": 90, "C": 100}
        assert len(ledger.read(Pool.objects.named()).reservations) == 1


def test_plain_pos_are_summed_on_either_side_of_a_stock_file_that_nets_out(amazon, staff):
    for seconds, numbers in ((0, ["A", "B"]), (5, ["C", "D"])):
        with later(seconds=seconds):
            stock("--nets-out", "yes", A=25 + seconds, restock="2099-01-01")
            for number in numbers:
                place(amazon, number, [line(1, 2, case_size=10)])
            sweep()
            send_all(staff)
            send()
    summed = ledger.read(Pool.objects.named())
    (position,) = summed.positions.values()
    assert (position.promised, position.outstanding, position.backordered) == (30, 50, 30)
    assert not summed.reservations


def test_a_stock_file_with_no_new_code_does_not_match_past_lines_again():
    stock(A=1)
    with CaptureQueriesContext(connection) as captured:
        stock(A=2)
    assert not [one for one in captured if "DISTINCT" in one["sql"] and "asin" in one["sql"]]


def test_no_page_makes_more_queries_for_more_pos(amazon, staff):
    urls = ["/", "/performance/", "/purchase-orders/pick-list/", "/purchase-orders/?q=B0TEST0001"]
    urls += [f"/admin/vendor_orders/{one}/" for one in ("purchaseorder", "line", "answer")]

    def cost(numbers):
        for number in numbers:
            place(amazon, f"PO{number}", [line(1)])
        sweep()
        stock(A=10 * number + 5)
        send_all(staff)
        send()
        return [queries(lambda url=url: staff.get(url)) for url in urls]

    cost([0])
    assert cost([1]) == cost([2, 3, 4])


@pytest.mark.parametrize("text", ["b0test 0001", "upc1", "test0001", "abe8", "K3S"])
def test_the_search_box_finds_a_po_by_a_whole_id_or_a_part(text, amazon, staff):
    place(amazon)
    place(amazon, "OTHER", [line(7)], ship_to="FTW1")
    sweep()
    page = staff.get("/search/", {"q": text}).text
    assert (stored().number in page, "OTHER" in page) == (True, False)
