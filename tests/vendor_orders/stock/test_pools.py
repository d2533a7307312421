"""Choosing, creating, changing and removing pools in the browser."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from sellerhub.accounts.models import Account
from tests.support import accounts
from tests.support.pages import fields_of, text_of
from tests.support.purchase_orders import line, place, send, sweep
from tests.support.workbench import send_all, stock, terms
from vendor_orders.models import AgreedPrice, Count, Pool, Product

POOLS, ADMIN = "/workbench/settings/pools/", "/admin/accounts/account/add/"
CONNECT = "/connections/setup/vendor/"
QUESTION = "Does it share stock with another account?"


def pool_of(name):
    return Pool.objects.of(Account.objects.get(name=name)).name


def connect(staff, amazon, name, **answer):
    given = accounts.credentials(amazon, "vendor", name.upper())
    form = {"name": name, "region": "na", **vars(given), **answer}
    return staff.post(CONNECT, form)


def test_the_first_vendor_account_is_not_asked_and_every_way_of_adding_another_is(staff):
    ways = (CONNECT, "/try/", ADMIN)
    assert [QUESTION in text_of(staff.get(url)) for url in ways] == [False] * 3
    accounts.offline("us", "vendor", "US")
    assert [QUESTION in text_of(staff.get(url)) for url in ways] == [True] * 3


def test_a_connected_account_gets_the_stock_that_was_chosen(staff, amazon, vendor):
    connect(staff, amazon, "de", pool="own")
    connect(staff, amazon, "fr", pool=Pool.objects.get(name="de").pk)
    assert [pool_of(name) for name in ("factory", "de", "fr")] == ["main", "de", "de"]


def test_the_first_run_page_puts_the_stock_file_in_the_new_accounts_own_pool(staff, vendor):
    export = SimpleUploadedFile("po.csv", b"PO,ASIN,Quantity Requested\nPO1,B0TEST0001,5\n")
    file = SimpleUploadedFile("stock.csv", b"SKU,Available\nA,1\n")
    staff.post("/try/", {"name": "de", "pool": "own", "file": export, "stock": file})
    assert pool_of("de") == "de"
    assert Count.objects.get().pool.name == "de"


def test_the_admin_insists_on_an_answer_for_a_vendor_and_ignores_it_for_a_seller(staff, vendor):
    form = {"name": "de", "kind": "vendor", "region": "eu", "active": "on"}
    assert "Answer this for a vendor account" in text_of(staff.post(ADMIN, form))
    staff.post(ADMIN, {**form, "pool": "own"})
    seller = {**form, "name": "shop", "kind": "seller", "partner_id": "A1SELLER", "pool": "own"}
    assert staff.post(ADMIN, seller).status_code == 302
    assert pool_of("de") == "de"
    assert not Pool.objects.filter(name="shop").exists()


def test_a_new_pool_copies_products_without_stock_and_warns_of_moved_promises(
    staff, amazon, vendor
):
    place(amazon, lines=[line(1)])
    sweep()
    stock(A=10)
    terms("SKU,Buffer,Vendor code,Agreed price\nB,3,,2.50\nB,,ELSE,9.00\n")
    send_all(staff)
    send()
    form = {"name": "eu", "accounts": [vendor.pk], "copy_from": Pool.objects.named().pk}
    page = staff.post(POOLS, form, follow=True)
    copied = Product.objects.filter(pool__name="eu").order_by("sku")
    assert list(copied.values_list("sku", "counted", "buffer")) == [("A", None, 0), ("B", None, 3)]
    assert [one.vendor_code for one in AgreedPrice.objects.filter(product__in=copied)] == [""]
    assert "10 promised units no longer count against the stock of main" in text_of(page)
    assert pool_of("factory") == "eu"


@pytest.mark.parametrize("name", ["main", "eu", "", "a\tb", "x" * 101])
def test_a_name_that_is_taken_or_unusable_makes_no_pool(name, staff):
    staff.post(POOLS, {"name": "eu"})
    assert staff.post(POOLS, {"name": name}).context["form"].errors.keys() == {"name"}
    assert Pool.objects.count() == 2


def test_saving_an_old_form_renames_the_pool_and_keeps_a_colleagues_move(staff, vendor):
    staff.post(POOLS, {"name": "eu"})
    url = "/workbench/settings/?pool=eu"
    opened = fields_of(staff.get(url))
    staff.post(url, {**opened, "accounts": [vendor.pk]})
    staff.post(url, {**opened, "name": "Europe & UK"})
    assert pool_of("factory") == "Europe & UK"


def test_a_pool_is_removed_only_when_no_account_draws_on_it(staff, vendor):
    stock("--pool", "eu", A=1)
    url, remove = "/workbench/settings/?pool=eu", "/workbench/settings/remove/?pool=eu"
    staff.post(url, {**fields_of(staff.get(url)), "accounts": [vendor.pk]})
    refused = staff.post(remove, {"confirmed": "on"}, follow=True)
    assert "move the account first" in text_of(refused)
    assert Product.objects.count() == 1
    staff.post(url, fields_of(staff.get(url)))
    staff.post(remove, {"confirmed": "on"})
    assert [pool.name for pool in Pool.objects.all()] == ["main"]
    assert not Product.objects.exists()
