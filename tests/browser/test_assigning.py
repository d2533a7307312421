from playwright.sync_api import expect

from notifications.models import Notification
from tests.support import accounts
from tests.support.messages import cancel_request, deliver


def test_a_message_is_assigned_to_the_only_seller_and_taken_back(page):
    accounts.offline()
    deliver(cancel_request(seller="A2UNKNOWN", subscription="made-elsewhere"))
    page.on("dialog", lambda dialog: dialog.accept())
    page.goto(Notification.objects.get().get_absolute_url())
    page.get_by_label("This subscription belongs to").select_option(index=1)
    page.get_by_role("button", name="Assign its messages").click()
    page.get_by_role("button", name="Undo the assignment").click()
    expect(page.get_by_text("The assignment to shop is taken back")).to_be_visible()
