"""What all lists have in common: sorting, filters, paging, search and exports."""

import csv
import io

import openpyxl
import pytest

from tests.support.commands import export, run
from tests.support.messages import ORDER_ID, cancel_request, deliver
from tests.support.pages import queries, text_of
from tests.support.purchase_orders import NUMBER, accept, place, sweep

LISTS = ["/cancels/", "/orders/", "/inbox/", "/purchase-orders/"]
pytestmark = pytest.mark.usefixtures("seller", "vendor")


@pytest.fixture
def fill(amazon):
    def add(numbers):
        deliver(*(cancel_request(f"order-{number}") for number in numbers))
        for number in numbers:
            place(amazon, f"PO{number}")
        sweep()
        accept(f"PO{numbers[0]}")

    return add


@pytest.mark.parametrize("url", ["/", *LISTS, *(f"{url}?export=csv" for url in LISTS)])
def test_no_row_costs_a_query(url, fill, staff):
    fill(range(2))
    few = queries(lambda: staff.get(url))
    fill(range(2, 20))
    assert queries(lambda: staff.get(url)) == few


@pytest.mark.parametrize("url", LISTS)
def test_every_column_sorts_both_ways(url, fill, staff):
    fill(range(3))
    for column in staff.get(url).context["table"].columns:
        for sort in (column.name, f"-{column.name}"):
            assert staff.get(url, {"sort": sort}).text.count("data-row=") == 3


@pytest.mark.parametrize("url", LISTS)
def test_odd_parameters_give_a_page_and_a_bad_filter_gives_no_rows(url, fill, staff):
    fill(range(1))
    for query in (
        "page=0",
        "page=7",
        "page=x",
        f"page={'9' * 30}",
        "page=²",
        "sort=%00",
        "export=x",
    ):
        assert staff.get(f"{url}?{query}").text.count("data-row=") == 1
    for query in ("q=%25", "q=%00", "account=nobody"):
        assert "Nothing matches" in staff.get(f"{url}?{query}").text


def test_pages_hold_each_row_once_and_the_export_follows_the_filter_and_the_sort(staff):
    deliver(*(cancel_request(f"order-{number:02}") for number in range(60)))
    pages = [text_of(staff.get("/orders/", {"sort": "status", "page": page})) for page in (1, 2)]
    assert [page.count("order-") for page in pages] == [50, 10]
    assert len({word for page in pages for word in page.split() if "order-" in word}) == 60
    download = staff.get("/orders/?q=order-1&sort=-order_id&export=csv").getvalue().decode()
    ids = [row["order_id"] for row in csv.DictReader(io.StringIO(download))]
    assert ids == [f"order-{number}" for number in range(19, 9, -1)]


@pytest.mark.parametrize(
    ("pasted", "found"),
    [(" 111 - 0000001\u2013 0000001 ", ORDER_ID), (NUMBER.lower(), NUMBER), ("b0test0002", NUMBER)],
)
def test_search_takes_an_identifier_as_it_is_pasted(pasted, found, amazon, staff):
    deliver(cancel_request())
    place(amazon)
    sweep()
    assert found in text_of(staff.get("/search/", {"q": pasted}, follow=True))


def test_exports_have_their_promised_keys_and_forms(amazon):
    deliver(cancel_request())
    place(amazon)
    sweep()
    promised = {
        "notifications": "account source type notification_id state subject event_time",
        "orders": "account order_id status",
        "cancel-requests": "account order_id open requested_at",
        "po-lines": "account vendor_code po_number line asin sku ship_to window_start window_end "
        "net_cost currency ordered_eaches accepted_eaches backordered_eaches rejected_eaches "
        "answer_state",
    }
    for what, keys in promised.items():
        assert set(keys.split()) <= export(what)[0].keys()
    assert export("po-lines")[0]["net_cost"] == "4.50"
    assert export("cancel-requests")[0]["open"] is True
    assert export("cancel-requests")[0]["requested_at"] == "2026-03-02T09:00:00Z"


def test_outside_text_never_becomes_a_formula(staff):
    deliver(cancel_request("=1+1\x07"))
    assert "'=1+1" in run("export", "orders")
    book = openpyxl.load_workbook(io.BytesIO(staff.get("/orders/?export=xlsx").getvalue()))
    assert (book.active["B2"].value, book.active["B2"].data_type) == ("=1+1\ufffd", "s")
    assert export("orders")[0]["order_id"] == "=1+1\x07"
