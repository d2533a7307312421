"""The PO list finds a PO by the SKU that its page shows."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from sellerhub.ui import searching
from simulator.purchase_orders import Line
from tests.support.purchase_orders import line, place, sweep
from tests.support.replaying import replayed
from tests.support.workbench import import_file, stock, terms


@pytest.fixture(autouse=True)
@replayed
def _orders(amazon, vendor):
    place(amazon, "BY-ASIN", [line(1)])
    place(amazon, "BY-UPC", [Line("B0TEST0002", "012345678905", 1, "4.50")])
    place(amazon, "BY-ID", [Line("B0TEST0003", "Blue-Mug 7", 1, "4.50")])
    place(amazon, "OTHER", [line(4)])
    sweep()
    import_file("SKU,ASIN,EAN,Qty\nBlue-Mug 7,B0TEST0001,0012345678905,5\nJUG,B0TEST0004,,5\n")


def found(client, text):
    table = client.get("/purchase-orders/", {"q": text}).context["table"]
    return {row.record.number for row in table.paginated_rows}


@pytest.mark.parametrize("text", ["Blue-Mug 7", " blue-mug 7 ", "MUG"])
def test_a_sku_finds_its_pos_however_their_lines_match_it(text, staff):
    assert found(staff, text) == {"BY-ASIN", "BY-UPC", "BY-ID"}


def test_a_whole_sku_is_found_however_old_and_a_part_only_among_the_latest(staff, monkeypatch):
    monkeypatch.setattr(searching, "LATEST", 1)
    assert found(staff, "BLUE-MUG 7") == {"BY-ASIN", "BY-UPC", "BY-ID"}
    assert found(staff, "mug") == set()


def test_a_line_that_a_person_mapped_to_another_sku_is_found_under_that(staff):
    terms("SKU,ASIN\nJUG,B0TEST0002\n")
    assert found(staff, "jug") == {"BY-UPC", "OTHER"}
    assert found(staff, "Blue-Mug 7") == {"BY-ASIN", "BY-ID"}


def test_a_sku_of_another_pool_finds_none_of_this_pools_pos(staff):
    stock("--pool", "eu", TASSE=5)
    assert found(staff, "TASSE") == set()


def test_a_search_by_sku_reads_lines_through_an_index(staff):
    if connection.vendor != "sqlite":
        plan, whole_read = "EXPLAIN", "Seq Scan on vendor_orders_line"
        connection.cursor().execute("SET LOCAL enable_seqscan = off")
    else:
        plan, whole_read = "EXPLAIN QUERY PLAN", "SCAN vendor_orders_line"
    with CaptureQueriesContext(connection) as captured:
        assert found(staff, "jug") == {"OTHER"}
    for query in [one["sql"] for one in captured if 'FROM "vendor_orders_line"' in one["sql"]]:
        with connection.cursor() as cursor:
            cursor.execute(f"{plan} {query}")
            assert whole_read not in str(cursor.fetchall())
