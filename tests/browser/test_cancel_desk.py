"""The Cancels, Scan and order pages in a real browser."""

import pytest
from playwright.sync_api import expect

from tests.support.accessibility import passes_axe
from tests.support.seller_orders import (
    catch_up,
    hear,
    hold,
    order_id,
    place,
    requested,
    send,
    states,
    url,
    writes,
)

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.usefixtures("queue")]
PHONE = {"width": 375, "height": 700}
TOO_WIDE = "all => all.filter(one => one.scrollWidth > one.clientWidth).length"
COUNT_TONES = """
    window.tones = 0;
    const start = OscillatorNode.prototype.start;
    OscillatorNode.prototype.start = function (at) { window.tones += 1; start.call(this, at); };
"""


@pytest.mark.parametrize(
    ("total", "clicks"),
    [
        (1, [order_id(0), "Mark the warehouse stopped", "Cancel at Amazon…"]),
        (10, ["See all 10", "Cancel all at Amazon…"]),
    ],
)
def test_from_the_alert_to_sent_takes_four_clicks_at_most(total, clicks, amazon, page):
    requested(amazon, *range(total))
    page.goto("/")
    for words in [*clicks, "The warehouse is stopped: cancel at Amazon"]:
        with page.expect_navigation():
            page.get_by_text(words, exact=True).click()
    page.mouse.move(0, 0)
    send()
    done = "No open cancel request" if total > 1 else "Confirmed by Amazon"
    expect(page.get_by_role("heading", name=done)).to_be_visible()
    assert (states(), len(writes(amazon, "createFeed"))) == (["confirmed"] * total, 1)


def test_ticks_and_a_half_written_note_outlast_a_refresh(amazon, page):
    first, _ = requested(amazon, 1, 2)
    page.goto("/cancels/")
    page.get_by_role("checkbox").first.check()
    page.mouse.move(0, 0)
    requested(amazon, 3)
    expect(page.get_by_role("checkbox")).to_have_count(3)
    page.get_by_role("button", name="Claim").click()
    expect(page.get_by_text("Claimed 1 case.")).to_be_visible()
    page.goto(url(1))
    page.get_by_label("Add a note").fill("Rang the")
    amazon.seller.set_status(first, "Canceled")
    hear()
    expect(page.locator("#history")).to_contain_text("Cancelled.")
    expect(page.locator("#order")).to_contain_text("Outcome: Cancelled")
    expect(page.get_by_label("Add a note")).to_have_value("Rang the")
    another = page.context.new_page()
    another.goto(page.url)
    expect(another.get_by_label("Add a note")).to_have_value("Rang the")


def test_text_that_was_left_selected_does_not_keep_a_request_off_the_page(amazon, page):
    order = place(amazon)
    hear()
    page.clock.install()
    page.goto(url())
    page.evaluate("getSelection().selectAllChildren(document.querySelector('h1'))")
    amazon.seller.ask_to_cancel(order)
    hear()
    page.clock.fast_forward(10_000)
    expect(page.get_by_role("heading", name="Do not ship")).to_be_visible()


def test_scan_on_a_phone_fills_the_screen_and_is_unsure_without_its_server(amazon, open_tab):
    place(amazon, 1)
    requested(amazon, 2)
    catch_up()
    page = open_tab(viewport=PHONE)
    page.add_init_script(COUNT_TONES)
    page.goto("/scan/")
    word = page.locator("#verdict .word")
    for number, verdict in [(1, "OK"), (2, "STOP"), (3, "NOT SURE")]:
        page.keyboard.type(f"{order_id(number)}\n")
        expect(word).to_have_text(verdict)
        assert page.locator(".station").bounding_box() == {"x": 0, "y": 0, **PHONE}
        assert page.eval_on_selector_all("html, .station, .scrolls", TOO_WIDE) == 0
    assert page.evaluate("tones") == 1 + 4 + 2
    passes_axe(page)

    page.keyboard.press("Escape")
    page.context.set_offline(True)
    expect(word).to_have_text("NOT SURE")
    page.keyboard.type(f"{order_id(1)}\n")
    expect(page.locator("#verdict")).to_contain_text(f"reload the page. {order_id(1)}")
    page.context.set_offline(False)
    page.keyboard.press("Escape")
    page.get_by_role("heading", name="Your last scans").click()
    page.keyboard.type(f"{order_id(1)}\n")
    expect(word).to_have_text("OK")


def test_a_stop_is_not_lost_behind_a_quick_next_scan(amazon, page):
    place(amazon, 1)
    requested(amazon, 2)
    catch_up()
    page.goto("/scan/")
    held = []
    page.route("**/scan/", lambda route: route.continue_() if held else held.append(route))
    with page.expect_request("**/scan/"):
        page.keyboard.type(f"{order_id(2)}\n{order_id(1)}\n")
    held[0].continue_()
    expect(page.locator("#recent tbody tr")).to_have_count(2)
    expect(page.locator("#verdict .word")).to_have_text("STOP")


def test_scan_and_cancelling_work_without_scripts(amazon, open_tab):
    requested(amazon, 1)
    page = open_tab(java_script_enabled=False)
    page.goto("/scan/")
    page.get_by_placeholder("Scan or type").fill(order_id(1))
    page.keyboard.press("Enter")
    expect(page.locator("#verdict .word")).to_have_text("STOP")
    page.goto("/cancels/")
    page.get_by_role("checkbox").check()
    page.get_by_role("button", name="Cancel ticked").click()
    page.get_by_role("button", name="cancel at Amazon").click()
    expect(page.get_by_role("heading", name="Waiting to go")).to_be_visible()


def test_the_cancel_and_shipping_pages_pass_axe_and_fit_a_phone(amazon, staff, open_tab):
    requested(amazon, 1, skus=("BOTTLE-750-BLU",))
    place(amazon, 2)
    hear()
    hold(staff, 2)
    review = staff.post("/cancels/review/", {"all": ""})["Location"]
    page = open_tab(color_scheme="dark", viewport=PHONE)
    for address in (
        review,
        url(1, "ship/"),
        url(1, "close/"),
        "/cancels/do-not-ship/",
        "/cancels/settings/",
        "/orders/tracking/",
        "/shipping-software/",
    ):
        page.goto(address)
        passes_axe(page)
        assert page.eval_on_selector_all("html, .scrolls", TOO_WIDE) == 0, address
