"""From accepted POs to labels, and on to notices that Amazon confirms."""

from playwright.sync_api import expect

from tests.support import notices
from tests.support.accessibility import passes_axe
from tests.support.commands import export
from tests.support.purchase_orders import send, stored, sweep
from tests.support.shipments import pack
from vendor_orders.models import Address
from vendor_shipments.planning import editing


def test_labels_in_three_clicks_and_notices_in_two_more(page, amazon, vendor):
    for number, ship_to in (("EAST", "ABE8"), ("WEST", "ONT8")):
        notices.accepted(amazon, number, ship_to=ship_to)
        Address.objects.create(account=vendor, party_id=ship_to, line1="1 Road", country="US")
    sweep()
    notices.set_up(vendor)

    page.goto("/")
    page.get_by_role("navigation").get_by_role("link", name="Shipments").click()
    page.get_by_role("button", name="Plan 2 shipments").click()
    with page.context.expect_event("response", lambda one: "/labels/" in one.url) as labels:
        page.get_by_role("button", name="Print labels").click()
    assert labels.value.headers["content-type"] == "application/pdf"

    page.goto("/shipments/")
    page.get_by_role("button", name="Review notices").click()
    expect(page.get_by_role("heading", name="Review notices")).to_be_visible()
    passes_axe(page)
    for place, carrier in enumerate(page.get_by_role("group", name="Carrier and dates").all()):
        carrier.get_by_label("SCAC").fill("ODFL")
        carrier.get_by_label("PRO number").fill(f"77{place}")
        carrier.get_by_label("PRO number").press("Enter")  # as a scanner does
    page.get_by_role("button", name="Send the ticked notices").click()
    expect(page.get_by_text("0 of 2 done")).to_be_visible()
    page.mouse.move(0, 0)
    send()
    expect(page.get_by_text("Confirmed by Amazon")).to_have_count(2)
    passes_axe(page)

    cartons = [carton for notice in amazon.shipments.ledger for carton in notice["cartons"]]
    sent = [one["cartonIdentifiers"][0]["containerIdentificationNumber"] for one in cartons]
    assert sorted(sent) == sorted(f"00{one['sscc']}" for one in export("cartons"))
    notices.accepted(amazon, "LATER")
    sweep()
    draft = pack(stored("LATER"))
    page.goto(draft.get_absolute_url())
    editing.delete([draft], user=None)
    expect(page.get_by_role("heading", name="There is no such page")).to_be_visible()
    for url in ("/shipments/review/", "/shipments/import/", "/shipments/paused/"):
        page.goto(url)
        passes_axe(page)
