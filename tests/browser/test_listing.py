"""The Listing page and snoozing, in a browser."""

from playwright.sync_api import expect

from tests.support.accessibility import passes_axe
from tests.support.accounts import SELLER_ID
from tests.support.messages import body, deliver


def test_an_alert_is_snoozed_in_the_list_and_brought_back_on_its_listing(seller, open_tab):
    listing = {"SellerId": SELLER_ID, "Sku": "MUG", "Asin": "B01", "Status": []}
    offers = {
        "SellerId": SELLER_ID,
        "OfferChangeTrigger": {"ASIN": "B01"},
        "Offers": [{"SellerId": "RIVAL", "IsBuyBoxWinner": True}],
    }
    deliver(body("LISTINGS_ITEM_STATUS_CHANGE", listing), body("ANY_OFFER_CHANGED", offers))
    page = open_tab(viewport={"width": 390, "height": 800})
    page.goto("/alerts/")
    page.get_by_label("Tick Listing MUG").check()
    page.get_by_label("Snooze for").select_option("a week")
    page.get_by_role("button", name="Snooze ticked").click()
    expect(page.get_by_text("Snoozed 1 alert for a week.")).to_be_visible()
    page.get_by_role("link", name="1 snoozed alert").click()
    page.get_by_role("link", name="Listing MUG").click()
    page.get_by_role("button", name="Bring back").click()
    expect(page.get_by_text("Brought back 1 alert.")).to_be_visible()
    expect(page.get_by_role("region", name="Offers")).to_contain_text("RIVAL")
    passes_axe(page)
