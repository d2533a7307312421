from datetime import timedelta

from django.db.models import F
from playwright.sync_api import expect

from sellerhub.outbox.models import Submission
from tests.support.commands import run
from tests.support.purchase_orders import accept_all, place, send, states, sweep


def test_lost_acknowledgements_go_again_in_three_clicks(page, amazon, vendor, staff):
    for number in ("LOST1", "LOST2", "CHANGED"):
        order = place(amazon, number)
        sweep()
        accept_all(staff, number)
    amazon.faults.on("drop_before", operation="submitAcknowledgement")
    run("sync", "outbox")
    order.change(1, amount=4)
    sweep()
    soon = F("next_step_at") + timedelta(hours=1)
    Submission.objects.update(sent_at=F("sent_at") - timedelta(hours=1), next_step_at=soon)

    page.goto("/")
    page.get_by_role("link", name="Check the 3 submissions in doubt").click()
    page.get_by_role("button", name="Re-read all from Amazon").click()
    expect(page.get_by_text("Reading Amazon's record for 2 submissions")).to_be_visible()
    run("sync", "read-back")
    expect(page.get_by_text("Amazon does not have these")).to_be_visible()
    page.get_by_role("button", name="Send these again").click()
    expect(page.get_by_text("Sending 2 again")).to_be_visible()
    send()
    assert states() == ["superseded", "superseded", "unknown", "confirmed", "confirmed"]
