"""One choice on the Workbench does not reset another."""

import html
import re

import pytest
from django.http import QueryDict

from tests.support.pages import fields_of, text_of
from tests.support.purchase_orders import line, place, sweep
from tests.support.replaying import replayed
from tests.support.workbench import column, send_all, stock, terms
from vendor_orders.models import Alias

CHOSEN = {"q": "B0TEST", "show": "unmatched", "sort": "value"}


@pytest.fixture(autouse=True)
@replayed
def _order(amazon, vendor):
    place(amazon, lines=[line(1), line(2)])
    sweep()
    stock(A=500)


def address(page, start):
    """The first link or form action on the page that starts like this."""
    return html.unescape(re.search(rf'(?:href|action)="({re.escape(start)}[^"]*)"', page.text)[1])


def query_of(url):
    return QueryDict(url.partition("?")[2]).dict()


def test_searching_keeps_the_chip_and_the_order(staff):
    page = staff.get("/workbench/", CHOSEN)
    form = re.search(r'<form role="search" aria-label="Products">.*?</form>', page.text, re.DOTALL)
    assert dict(re.findall(r'name="(\w+)"\s+value="([^"]*)"', form[0])) == CHOSEN


def test_changing_the_rule_keeps_the_search_the_chip_and_the_order(staff):
    action = address(staff.get("/workbench/", CHOSEN), "/workbench/rule/")
    assert query_of(staff.post(action, {"rule": "fair"}).url) == CHOSEN


def test_mapping_a_code_keeps_the_search_the_chip_and_the_order(staff):
    opened = staff.get(address(staff.get("/workbench/", CHOSEN), "/workbench/lines/"))
    reply = staff.post(address(opened, "/workbench/match/"), {**fields_of(opened), "sku": "A"})
    assert query_of(reply.url) == CHOSEN
    assert "Unmatched 0" in text_of(staff.get(reply.url))


@pytest.mark.parametrize(
    ("typed", "wrong"), [({"sku": "AA", "pack": "6"}, "sku"), ({"sku": "A", "pack": "0"}, "pack")]
)
def test_a_failed_mapping_keeps_what_was_typed_and_marks_the_field(typed, wrong, staff):
    page = staff.post("/workbench/match/", {"code": "B0TEST0002", **typed}, follow=True)
    assert fields_of(page).items() >= typed.items()
    assert re.findall(r'name="(\w+)"[^>]*aria-invalid', page.text) == [wrong]


def test_a_corrected_sku_is_mapped_with_the_pack_size_typed_first(staff):
    typed = {"code": "B0TEST0002", "sku": "AA", "pack": "6"}
    page = staff.post("/workbench/match/", typed, follow=True)
    staff.post(address(page, "/workbench/match/"), {**fields_of(page), "sku": "A"})
    send_all(staff)
    assert column("promised") == {"A": 70}


@pytest.mark.parametrize(("sku", "pack"), [("A", 6), ("B", 1)])
def test_a_blank_pack_in_a_mappings_file_keeps_the_size_for_the_same_sku(sku, pack):
    terms("SKU,ASIN,Pack\nA,B0TEST0002,6\n")
    terms(f"SKU,ASIN,Pack\n{sku},B0TEST0002,\n")
    assert Alias.objects.get(code="B0TEST0002").pack == pack
