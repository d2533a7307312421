"""Both jobs, end to end: `serve` with its three processes, the simulator, and Chromium."""

import re

from playwright.sync_api import expect

from sellerhub.runtime.demo import free_port
from simulator.seller import Item, Order
from tests.support.accounts import FACTORY, SELLER_ID, SHOP
from tests.support.purchase_orders import NUMBER, place


def test_from_the_queue_to_the_alert_and_from_a_po_to_confirmed(installation, amazon, browser):
    queue = amazon.sqs.create("notifications")
    amazon.notifications.subscribe(SELLER_ID, "ORDER_CHANGE", queue)
    installation.set_up(queue.url, SHOP, FACTORY)
    place(amazon)
    serve = installation.start("serve", "--port", free_port()).wait_for("/welcome/")

    page = browser.new_page()
    page.goto(re.search(r"http\S+/welcome/\S+", serve.output)[0])
    page.get_by_label("Username").fill("first")
    page.get_by_label("Password", exact=True).fill("a long passphrase")
    page.get_by_label("Password confirmation").fill("a long passphrase")
    page.get_by_role("button", name="Create the user").click()
    page.mouse.move(0, 0)
    expect(page.get_by_role("heading", name="Today")).to_be_visible()

    order = Order("111-2223334-5556667", SELLER_ID, [Item("1", "TENT", "B01", "Tent")])
    amazon.seller.ask_to_cancel(amazon.seller.place(order))
    expect(page.get_by_role("link", name=order.id)).to_be_visible()
    expect(page).to_have_title("(1) Today · SellerHub")
    amazon.seller.set_status(order, "Canceled")
    expect(page.get_by_role("link", name=order.id)).to_have_count(0)

    page.get_by_role("link", name=f"Acknowledge {NUMBER}").click()
    page.get_by_label("Accept, line 1").fill("6")
    page.get_by_role("button", name="Accept all").click()
    expect(page.get_by_text("backorder or reject the other 4")).to_be_visible()
    page.get_by_label("Reject, line 1").fill("4")
    page.get_by_label("Reason, line 1").select_option(label="Out of stock for now")
    page.get_by_role("button", name="Review").click()
    page.get_by_role("button", name="Send to Amazon").dblclick()
    expect(page.get_by_role("heading", name="Confirmed by Amazon", exact=True)).to_be_visible()
    expect(page.get_by_role("cell", name="6 accepted, 4 rejected")).to_be_visible()
    assert len(amazon.vendor.ledger) == 1

    page.close()
    assert serve.stop() == 0
    assert "Traceback" not in serve.output
