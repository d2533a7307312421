"""One PO, from its acknowledgement through a shortage claim to the claim's recovery."""

from django.utils import timezone
from playwright.sync_api import expect

from tests.support import deductions, invoices, notices, papers, purchase_orders, remittances
from tests.support.accessibility import passes_axe
from tests.support.notices import row


def import_payment(page, number, *rows):
    total = sum(amount for _, amount in rows)
    totals = [(number, timezone.localdate().isoformat(), "USD", total)]
    content = remittances.as_csv(totals, [(number, *one) for one in rows]).encode()
    page.goto("/deductions/")
    page.get_by_role("link", name="Import a remittance").first.click()
    file = {"name": "Payments.csv", "mimeType": "text/csv", "buffer": content}
    page.locator("input[type=file]").set_input_files(file)
    page.get_by_role("button", name="Preview the payments").click()
    page.get_by_role("button", name="Import 1 payment").click()
    page.wait_for_url(lambda url: "/import/" not in url)


def test_a_po_from_acknowledgement_to_a_recovered_claim(page, amazon, vendor, user, tmp_path):
    purchase_orders.place(amazon, lines=[purchase_orders.line()], window_kind="delivery")
    purchase_orders.sweep()
    notices.set_up(vendor)
    invoices.set_up(vendor)
    order = purchase_orders.stored().get_absolute_url()

    page.goto(f"{order}answer/")
    page.get_by_role("button", name="Accept all").click()
    page.get_by_role("button", name="Send to Amazon").click()
    page.wait_for_url(lambda url: "/answer/" not in url)
    purchase_orders.send()
    assert notices.problems_of(tmp_path, [row(Invoice_number="INV-7")], "--send") == ""
    page.goto("/invoices/review/")
    page.get_by_role("button", name="Send the ticked invoices").click()
    page.wait_for_url(lambda url: "/review/" not in url)
    purchase_orders.send()
    amazon.shipments.receive("S1", missing=4)
    purchase_orders.sweep()

    page.get_by_role("navigation").get_by_role("link", name="Deductions").click()
    expect(page.get_by_role("heading", name="No open deductions")).to_be_visible()
    import_payment(page, "1001", ("INV-7", 45), ("INV-7SC", -18))
    page.goto("/")
    page.get_by_role("link", name="Money at risk").click()
    expect(page.get_by_role("row", name="INV-7")).to_contain_text("Shipped but not received")
    passes_axe(page)

    page.get_by_role("link", name="INV-7").click()
    claim = page.url
    proof = {"name": "signed.png", "mimeType": "image/png", "buffer": deductions.picture()}
    page.get_by_label("Add a proof of delivery").set_input_files(proof)
    page.get_by_role("button", name="Upload").click()
    expect(page.get_by_text("Added to the evidence.")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the evidence").click()
    assert "Proof of delivery signed.png" in papers.words(papers.pages(download.value.path())[0])
    page.get_by_label("Owner").select_option(str(user.pk))
    page.get_by_label("Dispute id").fill("DSPT100")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Disputed")
    passes_axe(page)

    import_payment(page, "1002", ("INV-7SCR", 18))
    page.goto(claim)
    expect(page.get_by_role("heading", level=1)).to_contain_text("Recovered")
    page.goto(order)
    page.get_by_role("link", name="Match lines to payments").click()
    expect(page.get_by_role("row", name="B0TEST0001")).to_contain_text("INV-7 Paid")
    passes_axe(page)
