import pytest
from playwright.sync_api import expect

from notifications.inbox import apply
from notifications.views import inbox
from tests.support import accounts
from tests.support.accessibility import passes_axe
from tests.support.messages import deliver, order_change
from tests.support.receiver import chat_service
from tests.support.routing import cancel_arrives

pytestmark = pytest.mark.django_db(transaction=True)


def test_from_an_empty_install_to_a_first_notification(amazon, page):
    def press(name, role="button", **options):
        passes_axe(page)
        with page.expect_navigation():
            page.get_by_role(role, name=name, **options).click()

    given = accounts.credentials(amazon, "seller", accounts.SELLER_ID)
    page.goto("/")
    press("Connect an account", "link")
    press("Connect a seller", "link")
    page.get_by_label("Name", exact=True).fill("shop")
    page.get_by_label("Seller id").fill(f" {accounts.SELLER_ID} ")
    page.get_by_label("Client identifier").fill(given.client_id)
    page.get_by_label("Client secret").fill(given.client_secret)
    page.get_by_label("Refresh token").fill(given.refresh_token)
    press("Check and save")
    expect(page.get_by_text("It sells in: CA, US.")).to_be_visible()
    assert "sqs:ReceiveMessage" in page.get_by_label("A note for IT").input_value()
    press("Set up the queue")
    expect(page.get_by_label("Order change")).to_be_checked()
    page.get_by_label("Listing issues").check()
    press("Subscribe")
    with chat_service() as chat:
        page.get_by_label("Name", exact=True).fill("Warehouse")
        page.get_by_label("Address").fill(chat.address)
        press("Save and send a test alert")
        assert [one["title"] for one in chat.received] == ["SellerHub: Test"]
    expect(page.get_by_text("Waiting for the first notification")).to_be_visible()
    assert cancel_arrives(amazon)
    expect(page.get_by_text("The first notification has arrived")).to_be_visible()
    press("Run the check-up")
    page.goto("/connections/")
    press("shop", "link", exact=True)
    press("Edit ORDER_CHANGE", "link")
    press("Save")
    expect(page.get_by_text("Amazon has the subscription to ORDER_CHANGE")).to_be_visible()


def test_a_replay_goes_on_by_itself_and_a_tick_outlasts_a_refresh(page, monkeypatch):
    accounts.offline()
    deliver(*(order_change(f"order-{number}") for number in range(3)))
    monkeypatch.setattr(apply, "BATCH_SIZE", 1)
    monkeypatch.setattr(inbox, "STEP_SECONDS", -1)
    page.goto("/inbox/")
    page.keyboard.type("jx")
    deliver(order_change("newest"))
    expect(page.get_by_text("Order newest is unshipped.")).to_be_visible()
    expect(page.locator("tr:has(:checked)")).to_contain_text("order-2")
    expect(page.get_by_role("button", name="Replay ticked")).to_be_visible()
    page.locator("td :checked").uncheck()
    page.get_by_role("button", name="Replay all").click()
    expect(page.get_by_text("Replayed 4 messages.")).to_be_visible()
