"""A person who is limited to one account of a shared pool, and the filters by vendor code."""

import re

import pytest
from django.urls import reverse

from sellerhub import scope
from sellerhub.accounts.models import Account
from tests.support import accounts
from tests.support.accounts import client_limited_to
from tests.support.pages import fields_of, text_of
from tests.support.purchase_orders import Form, line, place, send, states, stored, sweep
from tests.support.replaying import replayed
from tests.support.workbench import (
    AMENDMENTS,
    REVIEW,
    Opened,
    answers,
    column,
    reviewed,
    send_all,
    stock,
    terms,
    upload,
)
from vendor_orders.models import Count, Pool, Product
from vendor_orders.stock import partial_pools

TRACES = ("rival", "THEIRS", "RIVL1", "987.65")


@pytest.fixture(autouse=True)
@replayed
def rival(amazon, vendor):
    """Both accounts order 10 of the 14 in stock, and the rival's window is the earlier."""
    account = accounts.connected(amazon, "rival", "vendor", "OTHER")
    place(
        amazon,
        "THEIRS",
        [line(1, cost="987.65")],
        partner="OTHER",
        vendor_code="RIVL1",
        window_days=(2, 4),
    )
    place(amazon, "OURS", [line(1)], window_days=(5, 9))
    sweep()
    stock(A=14)
    terms("SKU,Vendor code,Agreed price\nA,VNDR1,4.51\nA,RIVL1,987.65\n")
    return account


@pytest.fixture
def limited(vendor):
    return client_limited_to(vendor)


def product_url():
    return Product.objects.get(pool__name="main").get_absolute_url()


def traces(client):
    pages = ["/workbench/", REVIEW, AMENDMENTS, "/workbench/progress/", "/workbench/import/"]
    pages += ["/products/", product_url(), "/products/stock/", "/products/mappings/"]
    pages += ["/purchase-orders/", "/purchase-orders/pick-list/", "/purchase-orders/import/"]
    pages += [Opened(client, "A").url, Form(client, "OURS").url, stored("OURS").get_absolute_url()]
    exports = [f"/{name}/?export=csv" for name in ("workbench", "products", "purchase-orders")]
    found = set()
    for url in pages + exports:
        reply = client.get(url, follow=True)
        assert reply.status_code == 200, url
        text = re.sub(r"<svg.*?</svg>", "", reply.getvalue().decode(), flags=re.DOTALL)
        found |= {trace for trace in TRACES if trace in text}
    return found


def test_no_page_or_export_shows_the_other_account_whether_open_promised_or_short(limited, staff):
    assert traces(staff) == set(TRACES)
    assert traces(limited) == set()
    send_all(staff)
    send()
    stock(A=2)
    assert traces(limited) == set()
    assert "8 units come off other accounts' POs" in text_of(limited.get(AMENDMENTS))
    product = text_of(limited.get(product_url()))
    assert "4.51 for VNDR1" in product
    assert "Other accounts' POs 10" in product


def test_the_others_keep_their_share_which_shows_as_one_sum(limited, staff):
    assert "14 10 for other POs 4" in text_of(limited.get("/workbench/"))
    limited.post(REVIEW, reviewed(staff))
    assert answers() == {("OURS", 1): (4, 0, 6)}
    send_all(staff)
    assert answers() == {("OURS", 1): (4, 0, 6), ("THEIRS", 1): (10, 0, 0)}


def test_units_can_be_moved_among_own_lines_but_not_taken_from_the_others(limited, amazon):
    place(amazon, "LATER", [line(1)], window_days=(10, 12))
    sweep()
    refused = Opened(limited, "A").press("full")
    assert "kept for other accounts' POs" in text_of(refused)
    assert answers() == {}
    Opened(limited, "A").type("LATER", accept=4).press()
    assert "kept for other" in text_of(Opened(limited, "A").type("OURS", accept=1).press())
    send_all(limited)
    assert answers() == {("OURS", 1): (0, 0, 10), ("LATER", 1): (4, 0, 6)}


def test_what_the_other_account_promised_cannot_be_promised_again(limited, staff):
    send_all(staff, f"{REVIEW}?vendor_code=RIVL1")
    form = Form(limited, "OURS").type(1, accepted=10, rejected=0)
    assert "with 4 free" in text_of(form.press("review"))
    Opened(limited, "A").press("full")
    send_all(limited)
    assert len(states()) == 1
    assert column("free") == {"A": 4}


def test_the_other_accounts_lines_cannot_be_edited(limited, staff):
    tab = Opened(staff, "A")
    limited.post(tab.url, {**tab.fields, "action": "reject"})
    assert answers() == {("OURS", 1): (0, 0, 10)}


def test_only_those_who_see_the_whole_pool_change_its_stock_products_or_settings(limited, staff):
    preview = upload(staff, "/products/stock/", "SKU,Available\nA,1\n").request["PATH_INFO"]
    posts = [
        ("/workbench/rule/", {"rule": "fair"}),
        ("/workbench/match/", {"code": "B0TEST0001", "action": "not-ours"}),
        (AMENDMENTS, {"sku": "A", "units": 1}),
        (preview, {"action": "import"}),
        (f"/products/stock/{Count.objects.get(state='applied').pk}/undo/", {}),
        (product_url(), {"action": "count", "units": 99}),
        (product_url(), {"action": "price", "amount": "1"}),
        (product_url(), {"drop_price": "RIVL1"}),
        (product_url(), {"forget": "B0TEST0001"}),
    ]
    assert [limited.post(*post).status_code for post in posts] == [403] * len(posts)
    for url in ("/products/stock/", "/products/mappings/"):
        assert upload(limited, url, "SKU,Available,Buffer\nA,99,1\n").status_code == 403
        assert "Only someone who sees them all" in text_of(limited.get(url))


def test_with_a_pool_of_their_own_they_land_in_it_and_may_change_it(limited, staff, vendor):
    [warning] = partial_pools.warnings(frozenset([vendor.pk]))
    assert "shared by factory with rival" in warning
    staff.post("/workbench/settings/pools/", {"name": "ours", "accounts": [vendor.pk]})
    assert partial_pools.warnings(frozenset([vendor.pk])) == []
    assert limited.get("/workbench/").context["pool"].name == "ours"
    assert limited.get("/workbench/?pool=main").status_code == 404
    assert limited.get(product_url()).status_code == 404
    page = upload(limited, "/products/stock/", "SKU,ASIN,Available\nZ,B0TEST0001,10\n")
    limited.post(page.request["PATH_INFO"], {**fields_of(page), "action": "import"})
    send_all(limited)
    assert answers() == {("OURS", 1): (10, 0, 0)}
    url = Product.objects.get(sku="Z").get_absolute_url()
    page = limited.post(url, {"action": "price", "vendor_code": "NEW1", "amount": "2"}, follow=True)
    assert "for NEW1" in text_of(page)
    assert "Agreed price for NEW1: 2" in text_of(page)


def test_a_pool_is_fully_visible_only_with_every_one_of_its_accounts(vendor):
    pool = Pool.objects.named()
    with scope.limited_to(Account.objects.values_list("pk", flat=True)):
        assert pool.is_fully_visible
    for ids in ([vendor.pk], []):
        with scope.limited_to(ids):
            assert not pool.is_fully_visible


def test_the_po_list_and_the_workbench_show_and_filter_by_vendor_code(staff):
    chosen = {"vendor_code": "VNDR1"}
    listed = staff.get("/purchase-orders/", chosen)
    assert [row.get_cell("vendor_code") for row in listed.context["table"].rows] == ["VNDR1"]
    assert '<option value="RIVL1">' in listed.text
    board = staff.get("/workbench/", chosen)
    assert "14 10 for other POs 4" in text_of(board)
    assert "OURS VNDR1" in text_of(Opened(staff, "A").page)
    send_all(staff, board.context["review_url"])
    assert answers() == {("OURS", 1): (4, 0, 6)}
    assert "Nothing matches" in text_of(staff.get("/workbench/", chosen))


def test_the_workbench_opens_the_pool_of_the_account_in_the_switcher(staff, rival):
    staff.post("/workbench/settings/pools/", {"name": "theirs", "accounts": [rival.pk]})
    staff.post(reverse("switch-account"), {"account": rival.pk})
    assert staff.get("/workbench/").url == "/workbench/?pool=theirs"
    assert staff.get("/workbench/?pool=main").status_code == 200
