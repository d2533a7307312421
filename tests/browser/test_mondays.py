import pytest
from playwright.sync_api import expect

from tests.support.accessibility import passes_axe
from tests.support.purchase_orders import place, send, stored, sweep
from tests.support.workbench import answers, stock
from vendor_orders.models import Product

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.usefixtures("vendor")]


def choose_file(page, text):
    page.goto("/workbench/")
    file = {"name": "stock.csv", "mimeType": "text/csv", "buffer": text.encode()}
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Update stock").click()
    chooser.value.set_files(file)


def see_confirmed(page):
    expect(page.get_by_role("heading", name="0 of 2 confirmed")).to_be_visible()
    page.mouse.move(0, 0)
    send()
    expect(page.get_by_role("heading", name="All confirmed by Amazon")).to_be_visible()


def check(page):
    page.wait_for_load_state()
    passes_axe(page)


def test_a_clean_monday_is_three_clicks_after_choosing_the_file(amazon, page):
    place(amazon, "ONE")
    place(amazon, "TWO")
    sweep()
    choose_file(page, "SKU,ASIN,Available\nA,B0TEST0001,20\nB,B0TEST0002,72\n")
    page.get_by_role("button", name="Import").click()
    page.get_by_role("link", name="Review and send").click()
    page.get_by_role("button", name="Send 2 POs to Amazon").click()
    see_confirmed(page)
    assert list(answers().values()) == [(10, 0, 0), (36, 0, 0)] * 2


def test_a_monday_with_shortages_is_resolved_by_keyboard(amazon, page):
    place(amazon, "EARLY")
    place(amazon, "LATE", window_days=(5, 9))
    sweep()
    choose_file(page, "SKU,ASIN,Available\nA,B0TEST0001,14\nBOX,,50\n")
    expect(page.get_by_role("heading", name="How it is read")).to_be_visible()
    check(page)
    with page.expect_navigation():
        page.get_by_role("button", name="Import").click()

    page.keyboard.press("j")
    page.keyboard.press("Enter")
    expect(page.get_by_label("of SKU")).to_be_focused()
    with page.expect_navigation():
        page.keyboard.type("box\n")
    page.keyboard.press("j")
    page.keyboard.press("j")
    page.keyboard.press("Enter")
    early, late = (page.get_by_label(f"Accept on {number}, line 1") for number in ("EARLY", "LATE"))
    expect(early).to_be_focused()
    page.keyboard.type("8\n")
    expect(late).to_be_focused()
    expect(late).to_have_value("6")
    expect(page.get_by_text("Draft saved")).to_be_visible()
    check(page)

    # Leaving at once must not outrun the last edit.
    page.keyboard.type("0")
    page.get_by_role("link", name="Review and send").click()
    expect(page.get_by_text("1 line is rejected in full")).to_be_visible()
    check(page)
    page.get_by_label("Send LATE").uncheck()
    expect(page.get_by_role("button", name="Send 1 PO to Amazon")).to_be_visible()
    page.get_by_label("Tick all").check()
    page.get_by_role("button", name="Send 2 POs to Amazon").dblclick()
    see_confirmed(page)
    assert list(answers().values()) == [(8, 0, 2), (36, 0, 0), (0, 0, 10), (12, 0, 24)]
    assert len(amazon.vendor.ledger) == 2


def test_the_other_screens_pass_axe(amazon, open_tab):
    order = place(amazon)
    order.answer_elsewhere(order.ordered_at, {1: 2})
    sweep()
    stock(A=3, B=99)
    page = open_tab(color_scheme="dark", viewport={"width": 1366, "height": 768})
    for url in (
        *("/workbench/amendments/", "/workbench/import/", "/products/", "/products/stock/"),
        *(Product.objects.first().get_absolute_url(), "/purchase-orders/pick-list/"),
        *(stored().get_absolute_url(), "/performance/"),
    ):
        page.goto(url)
        check(page)
    page.goto(f"{stored().get_absolute_url()}answer/")
    expect(page.get_by_label("Cost, line 1")).to_be_in_viewport(ratio=1)
