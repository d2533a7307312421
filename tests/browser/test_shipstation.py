import pytest
from playwright.sync_api import expect

from simulator.shipstation import KEY, SECRET
from tests.support.accessibility import passes_axe
from tests.support.seller_orders import order_id, requested, url
from tests.support.shipstation import sync

pytestmark = pytest.mark.django_db(transaction=True)


def test_from_entering_the_key_to_a_held_order(queue, amazon, page):
    def check():
        passes_axe(page)

    page.goto("/connections/shipstation/")
    page.get_by_role("link", name="Connect ShipStation for shop").click()
    page.get_by_label("API key").fill(KEY)
    page.get_by_label("API secret").fill(SECRET)
    page.get_by_role("button", name="Connect", exact=True).click()
    page.get_by_label("Amazon Canada").uncheck()
    check()
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("Saved ShipStation for shop: Amazon US.")).to_be_visible()

    amazon.shipstation.take_in(order_id(1))
    requested(amazon, 1)
    page.goto(url())
    sync()
    expect(page.get_by_text("Held in ShipStation")).to_be_visible()
    check()
