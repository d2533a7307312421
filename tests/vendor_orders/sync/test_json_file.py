"""Importing POs from a saved reply."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sellerhub.errors import Problem
from simulator import purchase_orders as simulated
from tests.support import accounts
from tests.support.commands import export, run
from tests.support.messages import CASES
from tests.support.pages import queries, text_of
from tests.support.purchase_orders import line, place, stored, sweep
from vendor_orders.models import OddOrder, PurchaseOrder
from vendor_orders.sync import json_file

EXPECTED = json.loads((CASES / "purchase_orders" / "expected.json").read_text())


@pytest.fixture
def account(db):
    return accounts.offline("files", "vendor", "")


def order(number="PO1", lines=1):
    return simulated.PurchaseOrder(number, "", [line(n) for n in range(1, lines + 1)]).as_json()


def reply(*orders):
    return json.dumps({"payload": {"orders": orders}})


def take_in(account, *orders):
    return json_file.take_in(account, reply(*orders), name="file")


@pytest.mark.parametrize("name", EXPECTED)
def test_case_gives_its_result_and_its_pages_open(name, account, staff):
    for _ in range(2):
        run("import_purchase_orders", CASES / "purchase_orders" / f"{name}.json", "--account=files")
    found = {one.number: {"lines": 0, "eaches": 0} for one in PurchaseOrder.objects.all()}
    for row in export("po-lines"):
        found[row["po_number"]]["lines"] += 1
        found[row["po_number"]]["eaches"] += row["ordered_eaches"]
    assert found == EXPECTED[name]["orders"]
    for one in PurchaseOrder.objects.all():
        assert one.revision <= 1
        assert one.number in staff.get(one.get_absolute_url()).text
        assert staff.get(f"{one.get_absolute_url()}answer/").status_code == 200
        assert staff.post(f"{one.get_absolute_url()}answer/").status_code == 200
    assert [staff.get(url).status_code for url in ("/", "/purchase-orders/")] == [200, 200]


def test_the_number_of_queries_does_not_grow_with_the_page(account):
    few = queries(lambda: take_in(account, order("first")))
    assert queries(lambda: take_in(account, *(order(f"PO{n}", 10) for n in range(100)))) == few


def test_one_odd_order_never_costs_the_rest_of_its_page(account, staff):
    tally = take_in(account, order("A"), {"orderDetails": {"note": "<i>"}}, None, order("B"))
    assert (tally.new, tally.odd) == (2, 2)
    assert "2 purchase orders could not be read" in text_of(staff.get("/"))
    assert "&lt;i&gt;" in staff.get("/purchase-orders/unreadable/").text
    assert "could not be read" not in text_of(
        staff.post("/purchase-orders/unreadable/", follow=True)
    )


ODD = st.sampled_from(
    [None, [], {}, [[1]], "", "x" * 300, "\x00\ud800", -1, 2**70, 1e300, 0.5, True]
)


@given(st.data())
def test_an_odd_value_anywhere_still_stores_the_order(account, data):
    PurchaseOrder.objects.all().delete()
    raw = order()
    details = raw["orderDetails"]
    item = details["items"][0]
    for holder in (details, item, item["orderedQuantity"], item["netCost"]):
        holder[data.draw(st.sampled_from(sorted(holder)))] = data.draw(ODD)
    assert take_in(account, raw).new == 1
    assert not OddOrder.objects.exists()


def test_cases_of_unknown_size_are_unknown_and_not_zero(account):
    raw = order()
    raw["orderDetails"]["items"][0]["orderedQuantity"] = {"amount": 3, "unitOfMeasure": "Cases"}
    take_in(account, raw)
    (row,) = export("po-lines")
    assert [row[key] for key in ("ordered_eaches", "accepted_eaches", "answer_state")] == [None] * 3


def test_a_reply_without_details_erases_nothing(account):
    take_in(account, order(lines=2))
    take_in(account, {"purchaseOrderNumber": "PO1", "purchaseOrderState": "Closed"})
    assert (len(export("po-lines")), stored("PO1").is_closed) == (2, True)


def test_a_file_never_overwrites_a_newer_read(amazon, vendor):
    simulated_order = place(amazon)
    old = simulated_order.as_json()
    simulated_order.change(1, amount=7)
    sweep()
    same_dates = simulated_order.as_json()
    same_dates["orderDetails"]["items"][0]["orderedQuantity"]["amount"] = 99
    assert take_in(vendor, old, same_dates).outdated == 2
    assert export("po-lines")[0]["ordered_eaches"] == 7


@pytest.mark.parametrize(
    "content",
    [
        reply(order("A"), order("B")).encode("utf-16"),
        reply(order("A"), order("B")).encode("utf-8-sig"),
        f"{reply(order('A'))}\r\n{reply(order('B'))}".encode(),
        json.dumps({"orders": [order("A"), order("B")]}, indent=2).encode(),
        json.dumps([order("A"), order("B")]).encode(),
    ],
    ids=["utf-16", "bom", "pages appended", "payload alone", "orders alone"],
)
def test_a_file_gives_the_same_result_however_it_was_saved(content, account, tmp_path):
    (tmp_path / "file").write_bytes(content)
    assert "2 new" in run("import_purchase_orders", tmp_path / "file", "--account=files")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "is empty"),
        (reply(order())[:-9], "is not JSON .* line 1"),
        (
            '{"errors": [{"code": "Unauthorized", "message": "Denied."}]}',
            "error from Amazon .Denied",
        ),
        ('{"payload": {"ordersStatus": []}}', "no list of orders"),
        ("{}", "no list of orders"),
        ("7", "no list of orders"),
    ],
)
def test_a_file_that_is_no_reply_is_refused_with_the_cause(text, words, account):
    with pytest.raises(Problem, match=words):
        json_file.take_in(account, text, name="file")


def test_the_account_has_to_exist_and_be_a_vendor(db, tmp_path):
    accounts.offline()
    (tmp_path / "file").write_text(reply(order()))
    for name, words in (("shop", "seller account"), ("shoq", "no account named 'shoq': use one")):
        with pytest.raises(Problem, match=words):
            run("import_purchase_orders", tmp_path / "file", "--account", name)
