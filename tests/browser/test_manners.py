import pytest
from playwright.sync_api import expect

from notifications.models import Notification
from seller_orders.models import Order
from tests.support.accessibility import passes_axe
from tests.support.messages import cancel_request, deliver, order_change
from tests.support.purchase_orders import NUMBER, place, stored, sweep

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.usefixtures("seller", "vendor")]


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_every_screen_passes_axe(scheme, amazon, open_tab):
    deliver(cancel_request(), "not JSON")
    place(amazon)
    sweep()
    page = open_tab(color_scheme=scheme)
    rows = (Order.objects.get(), Notification.objects.first(), stored())
    lists = ["/", "/cancels/", "/orders/", "/inbox/", "/purchase-orders/", "/connections/"]
    lists += ["/settings/", "/performance/", "/help/today.md"]

    def check():
        passes_axe(page)

    for url in [*lists, "/search/?q=1", "/profile/", *(row.get_absolute_url() for row in rows)]:
        page.goto(url)
        check()
    page.get_by_role("link", name="Acknowledge", exact=True).click()
    for button in ("Review", "Accept all", "Send to Amazon"):
        with page.expect_navigation():
            page.get_by_role("button", name=button).click()
        check()


def test_a_refresh_never_moves_the_row_under_the_pointer(page):
    deliver(*(cancel_request(order, minute=5) for order in ("first", "second", "third")))
    page.goto("/cancels/")
    held = page.get_by_role("link", name="second")
    held.hover()
    top = held.bounding_box()["y"]
    deliver(cancel_request("earlier"), order_change("first", status="Canceled", minute=9))
    expect(page.get_by_role("link", name="earlier")).to_be_visible()
    assert held.bounding_box()["y"] == top
    page.mouse.move(0, 0)
    expect(page.locator("tbody .key")).to_have_text(["earlier", "second", "third"])


def test_a_filter_lives_in_the_url_and_outlasts_a_refresh(page):
    deliver(cancel_request("wanted-1"), cancel_request("other"))
    page.goto("/cancels/")
    page.get_by_label("Filter", exact=True).fill("wanted")
    expect(page.locator("tbody .key")).to_have_text(["wanted-1"])
    deliver(cancel_request("wanted-2", minute=1), cancel_request("another"))
    expect(page.locator("tbody .key")).to_have_text(["wanted-1", "wanted-2"])
    page.reload()
    expect(page.get_by_label("Filter", exact=True)).to_have_value("wanted")


def test_the_keyboard_reaches_rows_search_and_help(page, amazon):
    deliver(cancel_request("first"), cancel_request("second", minute=1))
    place(amazon)
    sweep()
    page.goto("/cancels/")
    for key in ("j", "j", "k", "j", "Enter"):
        page.keyboard.press(key)
    expect(page.get_by_role("heading", name="second")).to_be_visible()
    page.wait_for_load_state()
    page.keyboard.press("?")
    expect(page.get_by_role("dialog")).to_be_visible()
    page.keyboard.press("Escape")
    page.keyboard.type(f"/{NUMBER.lower()}\n")
    expect(page.get_by_role("heading", name=NUMBER)).to_be_visible()


def test_what_is_typed_survives_a_closed_tab(open_tab, amazon):
    place(amazon)
    sweep()
    first, second = open_tab(), open_tab()
    first.goto(f"{stored().get_absolute_url()}answer/")
    first.get_by_label("Accept, line 2").fill("2")
    expect(first.get_by_text("Draft saved")).to_be_visible()
    second.goto(first.url)
    expect(second.get_by_label("Accept, line 2")).to_have_value("2")


def test_a_page_that_loses_its_server_says_so(page):
    page.goto("/")
    page.context.set_offline(True)
    expect(page.get_by_text("This page cannot reach SellerHub")).to_be_visible()
    page.context.set_offline(False)
    expect(page.get_by_text("This page cannot reach SellerHub")).to_be_hidden()


@pytest.mark.parametrize("url", ["/", "/cancels/"])
def test_the_urgent_screens_fit_a_phone(url, open_tab, amazon):
    deliver(cancel_request(sku="BOTTLE-750-BLU"))
    place(amazon)
    sweep()
    page = open_tab(viewport={"width": 375, "height": 700})
    page.goto(url)
    too_wide = "all => all.filter(one => one.scrollWidth > one.clientWidth).length"
    assert page.eval_on_selector_all("html, .scrolls", too_wide) == 0


def test_a_deletion_asks_first_and_a_failed_form_opens_at_its_fault(page):
    page.goto("/shipping-software/")
    page.get_by_label("The software's name").fill("Packer")
    page.get_by_label("URL").fill("nowhere")
    page.get_by_role("button", name="Add a webhook").click()
    expect(page.get_by_label("URL")).to_be_focused()
    page.get_by_label("Who will use it").fill("Packer")
    with page.expect_navigation():
        page.get_by_role("button", name="Issue a token").click()
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.get_by_role("button", name="Copy").click()
    assert page.evaluate("String(getSelection())").startswith("shub_")
    revoke = page.get_by_role("button", name="Revoke")
    page.once("dialog", lambda dialog: dialog.dismiss())
    revoke.click()
    page.once("dialog", lambda dialog: dialog.accept())
    revoke.click()
    expect(page.get_by_text("Revoked", exact=True)).to_be_visible()
