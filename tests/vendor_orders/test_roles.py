"""The vendor pages offer a control only to someone whose role can use it."""

import re

import pytest
from django.test import Client

from sellerhub.staff.models import User
from tests.support.pages import text_of
from tests.support.purchase_orders import line, place, send, stored, sweep
from tests.support.workbench import AMENDMENTS, REVIEW, Opened, send_all, stock, terms, upload
from vendor_orders.models import OddOrder, Product

OPERATORS_PAGES = r'href="(/purchase-orders/\d+/answer/|/products/mappings/|/workbench/import/)'


@pytest.fixture
def urls(amazon, vendor, staff):
    place(amazon, lines=[line(1), line(2)])
    sweep()
    stock(A=4)
    terms("SKU,Agreed price,Buffer\nA,5.00,1\n")
    OddOrder.objects.create(account=vendor, digest="1", raw="{}", problem="It has no number.")
    order = stored().get_absolute_url()
    return [
        *("/workbench/", "/workbench/import/", "/workbench/progress/", Opened(staff, "A").url),
        *("/workbench/lines/?row=cB0TEST0002", "/purchase-orders/unreadable/"),
        *("/products/", "/products/stock/", "/products/mappings/"),
        *(order, f"{order}answer/", Product.objects.get().get_absolute_url()),
        upload(staff, "/products/stock/", "SKU,Qty\nA,9\n").request["PATH_INFO"],
    ]


def signed_in_as(role):
    client = Client()
    client.force_login(User.objects.create_user(role, role=role))
    return client


def controls(client, url):
    """The forms that change something, their fields, and the links to pages of such forms."""
    page = client.get(url, follow=True)
    assert page.status_code == 200
    content = page.text.partition("<main")[2].partition("</main>")[0]
    return re.findall(r'method="post"|class="amount"|type="file"', content) + re.findall(
        OPERATORS_PAGES, content
    )


@pytest.mark.parametrize("role", ["viewer", "warehouse"])
def test_no_vendor_page_offers_a_change_to_a_role_that_cannot_make_it(role, urls):
    client = signed_in_as(role)
    assert [url for url in urls if controls(client, url)] == []


def test_an_operator_has_controls_on_each_of_those_pages(urls):
    client = signed_in_as("operator")
    assert [url for url in urls if not controls(client, url)] == []


def test_a_viewer_still_reads_the_proposal_and_the_products_terms(urls):
    client = signed_in_as("viewer")
    row = text_of(Opened(client, "A").page)
    assert "4.50 USD agreed 5.00 gives away 1.50 USD 3 7 rejected" in row
    product = text_of(client.get(Product.objects.get().get_absolute_url()))
    assert "B0TEST0001 1 unit in each" in product
    assert "5.00 for any vendor code" in product


@pytest.mark.parametrize("url", [REVIEW, AMENDMENTS])
def test_a_viewer_sees_what_would_be_sent_and_cannot_tick_or_send_it(url, amazon, vendor, staff):
    place(amazon, "PROMISED", [line(1)])
    sweep()
    stock(A=10)
    send_all(staff)
    send()
    place(amazon, "WAITING", [line(2)])
    sweep()
    stock(A=4, B=10)
    assert 'name="orders"' in staff.get(url).text
    viewer = signed_in_as("viewer")
    page = viewer.get(url)
    assert "data-row" in page.text
    assert 'name="orders"' not in page.text
    assert 'form="send"' not in page.text
    assert controls(viewer, url) == []
