"""From shipments that have left to invoices that Amazon has."""

from django.utils import timezone
from playwright.sync_api import expect

from tests.support import invoices, notices
from tests.support.accessibility import passes_axe
from tests.support.notices import row
from tests.support.purchase_orders import send, sweep
from vendor_invoices.models.invoices import KIND
from vendor_shipments import pauses


def test_all_invoices_in_three_clicks(page, amazon, vendor, tmp_path):
    notices.accepted(amazon)
    sweep()
    notices.set_up(vendor)
    invoices.set_up(vendor, tax_type="ST", tax_rate=5)
    assert notices.problems_of(tmp_path, [row("S1", 4), row("S2", 6)], "--send") == ""
    page.goto("/invoices/review/")
    passes_axe(page)
    page.get_by_role("link", name="INV-000001").click()
    expect(page.get_by_role("button", name="Send for 18.90 USD")).to_be_visible()
    passes_axe(page)
    page.get_by_label("Invoice number").press("Enter")
    expect(page.get_by_text("The draft is saved.")).to_be_visible()

    page.goto("/")
    page.get_by_role("navigation").get_by_role("link", name="Invoices").click()
    expect(page.get_by_text("to invoice")).to_be_visible()
    passes_axe(page)
    page.get_by_role("button", name="Review invoices").click()
    page.get_by_role("button", name="Send the ticked invoices").click()

    page.get_by_role("link", name="INV-000001").click()
    page.mouse.move(0, 0)
    amazon.faults.on("drop_before", operation="submitInvoices")
    send()
    expect(page.get_by_role("button", name="Vendor Central shows it")).to_be_visible()
    passes_axe(page)
    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Send it again").click()
    expect(page.get_by_text("under the same number")).to_be_visible()
    send()
    assert sorted(number for _, number in amazon.invoices.accepted) == ["INV-000001", "INV-000002"]

    pauses.start(KIND, None, timezone.now())
    page.goto("/invoices/paused/")
    passes_axe(page)
