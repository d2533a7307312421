from playwright.sync_api import expect

from tests.support.accessibility import passes_axe
from tests.support.purchase_orders import line, place, send, sweep
from tests.support.shipping import quantities
from tests.support.workbench import AMENDMENTS, send_all, stock


def test_goods_are_marked_from_the_list_a_po_and_amendments(page, amazon, vendor, staff):
    for number in ("ONE", "TWO", "THREE", "FOUR"):
        place(amazon, number, [line(1, 20), line(2, 3, case_size=12)], window_days=(0, 4))
    sweep()
    stock(A=80, B=144)
    send_all(staff)
    send()

    page.goto("/purchase-orders/")
    page.get_by_label("Tick ONE").check()
    page.get_by_label("Tick TWO").check()
    page.get_by_role("button", name="Mark ticked as shipped").click()
    expect(page.get_by_label("Mark TWO")).to_be_checked()
    passes_axe(page)
    page.get_by_role("link", name="Choose lines of TWO").click()
    page.get_by_label("Units of line 1").fill("5")
    passes_axe(page)
    page.get_by_role("button", name="Mark as shipped").click()
    expect(page.get_by_text("15 not shipped")).to_be_visible()
    passes_axe(page)

    stock(A=55, B=108)
    page.goto(AMENDMENTS)
    expect(page.get_by_role("button", name="None had left")).to_be_visible()
    page.get_by_label("20 units on PO ONE").check()
    passes_axe(page)
    page.get_by_role("button", name="Only the ticked had left").click()
    expect(page.get_by_text("Stock covers every promise")).to_be_visible()
    assert quantities("ONE")[0] == (20, 20, 0)
