import pytest
from playwright.sync_api import expect

from kibo.models import Entity
from notifications.models import Notification
from seller_orders.models import Order
from simulator.kibo.api import APPLICATION_KEY
from simulator.kibo.events import poster
from tests.support.accessibility import passes_axe
from tests.support.commands import run
from tests.support.messages import ORDER_ID, cancel_request, deliver

pytestmark = pytest.mark.django_db(transaction=True)


def test_from_adding_a_tenant_to_a_shipment_that_must_stop(seller, amazon, page):
    def check():
        passes_axe(page)

    kibo, shop = amazon.kibo, amazon.kibo.commerce
    page.goto("/connections/")
    page.get_by_role("link", name="Add a Kibo tenant").click()
    page.get_by_label("Name", exact=True).fill("acme")
    page.get_by_label("Application key").fill(APPLICATION_KEY)
    page.get_by_label("Shared secret").fill(kibo.secret)
    page.get_by_label("API address").fill(kibo.url)
    check()
    page.get_by_role("button", name="Add the tenant").click()
    address = page.get_by_text("/webhooks/kibo/acme/").first.inner_text()
    check()

    deliver(cancel_request())
    order = shop.place(external_id=ORDER_ID)
    shop.route(order)
    shop.open_return(order)
    assert kibo.events.deliver(poster(address)) == [200] * 3
    run("sync", "inbox", "kibo-fetch")
    page.goto("/")
    page.get_by_role("link", name="Stop it in Kibo").click()
    expect(page.get_by_role("row", name="Shipment 12")).to_contain_text("338101")
    rows = Order.objects.get(), Notification.objects.latest("pk"), Entity.objects.get(kind="order")
    for url in ("/kibo/", *(row.get_absolute_url() for row in rows)):
        page.goto(url)
        check()
    page.get_by_role("link", name="Return 7").click()
    page.get_by_role("button", name="Mark as seen").click()
    expect(page.get_by_text("Marked the return as seen.")).to_be_visible()
