"""Reading exports through the API."""

import contextlib
import json
from datetime import timedelta

import jsonschema
import pytest
import time_machine
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from seller_orders.models import Order
from sellerhub.ui.exports import EXPORTS
from tests.sellerhub.upkeep import sample
from tests.support import accounts, purchase_orders, seller_orders
from tests.support.api import error, pages, program, rows
from tests.support.commands import export
from vendor_orders.models import Line

pytestmark = pytest.mark.django_db


def add_orders(account, count, prefix="A"):
    Order.objects.bulk_create(Order(account=account, order_id=f"{prefix}{n}") for n in range(count))


def ids(found):
    return [row["order_id"] for row in found]


def test_every_export_but_the_audit_log_is_served_as_its_document_says(
    amazon, seller, vendor, staff, user, tmp_path
):
    with contextlib.chdir(tmp_path):
        sample.fill(amazon, staff, user)
    erp = program("read")
    document = erp.get("/api/v1/openapi.json").json()
    formats = jsonschema.FormatChecker()
    for name in set(EXPORTS) - {"audit"}:
        served = rows(erp, f"{name}?limit=2")
        assert sorted(served, key=json.dumps) == sorted(export(name), key=json.dumps), name
        reply = document["paths"][f"/api/v1/{name}"]["get"]["responses"]["200"]
        schema = reply["content"]["application/json"]["schema"] | document
        validator = jsonschema.Draft202012Validator(schema, format_checker=formats)
        validator.validate({"results": served, "next": None})
        assert rows(erp, f"{name}?id=nothing") == []
        assert rows(erp, f"{name}?changed_since=0001-01-01T00:00:00Z") == served, name
        assert rows(erp, f"{name}?changed_since=9999-12-31T23:59:59-23:00") == [], name
    error(erp.get("/api/v1/audit"), 404)


def test_a_page_has_1000_rows_and_the_last_takes_no_more_queries_than_the_first():
    add_orders(accounts.offline(), 3000)
    erp = program("read")
    url, found, queries = "/api/v1/orders", [], []
    while url:
        with CaptureQueriesContext(connection) as made:
            page = erp.get(url).json()
        found.append(ids(page["results"]))
        queries.append(len(made))
        url = page["next"]
    assert found == [[f"A{n}" for n in range(start, start + 1000)] for start in (0, 1000, 2000)]
    assert queries[-1] <= queries[0] <= 10


def test_a_page_can_end_inside_a_po_and_a_deleted_row_shifts_nothing(amazon, vendor):
    for number in ("PO1", "PO2"):
        purchase_orders.place(amazon, number, [purchase_orders.line(n) for n in (1, 2, 3)])
    purchase_orders.sweep()
    whole = export("po-lines")
    paged = pages(program("read"), "po-lines?limit=2")
    first = next(paged)
    Line.objects.order_by("pk").first().delete()
    assert [first, *paged] == [whole[:2], whole[2:4], whole[4:]]


def test_a_short_list_is_found_among_many_rows():
    add_orders(accounts.offline(), 300)
    wanted = ["A0", "A150", "A299"]
    Order.objects.filter(order_id__in=wanted).update(status="cancelled", changed_at=timezone.now())
    assert list(map(ids, pages(program("read"), "do-not-ship?limit=2"))) == [wanted[:2], wanted[2:]]


def test_filters_hold_on_every_page_and_never_widen_a_tokens_accounts():
    add_orders(accounts.offline("other", partner_id="OTHER"), 3, "B")
    add_orders(accounts.offline(), 3)
    erp, limited = program("read"), program("read", accounts=["shop"])
    assert ids(rows(erp, "orders?account=other&limit=1")) == ["B0", "B1", "B2"]
    assert ids(rows(erp, "orders?id=B1")) == ["B1"]
    assert ids(rows(limited, "orders")) == ["A0", "A1", "A2"]
    assert rows(limited, "orders?id=B1") == []
    assert "no account named" in error(limited.get("/api/v1/orders?account=other"), 404)


def test_an_order_has_changed_when_sellerhub_hears_of_it(amazon, queue):
    late = seller_orders.place(amazon, 1, skus=("TENT", "STOVE"), quantity=2)
    seller_orders.place(amazon, 2)
    seller_orders.hear()
    amazon.seller.ask_to_cancel(late)
    since = timezone.now() + timedelta(minutes=1)
    with time_machine.travel(since + timedelta(minutes=1)):
        seller_orders.hear()
    changed = rows(program("read"), f"order-items?changed_since={since.isoformat()}")
    assert [(row["sku"], row["quantity"], row["cancel_requested"]) for row in changed] == [
        ("TENT", 2, True),
        ("STOVE", 2, True),
    ]


def test_a_bad_parameter_is_named():
    erp = program("read")
    for query in (
        "cursor=abc",
        f"cursor={'9' * 19}-0",
        "limit=1001",
        "limit=0",
        "id=%00",
        "id=",
        "id=1&id=2",
        "acount=shop",
        "changed_since=monday",
        "changed_since=2027-02-30T00:00:00Z",
    ):
        name = query.partition("=")[0]
        assert error(erp.get(f"/api/v1/orders?{query}"), 400).startswith(f"{name}: "), query
