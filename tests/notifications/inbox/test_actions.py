"""Assigning, replaying and dismissing messages, and who is offered those."""

import re

import pytest

from notifications.inbox import apply
from notifications.models import Notification
from notifications.views import inbox
from sellerhub.alerts.models import Alert
from sellerhub.staff.models import AuditEntry, User
from tests.support import accounts
from tests.support.commands import export
from tests.support.messages import body, cancel_request, deliver, order_change
from tests.support.pages import fields_of, text_of


@pytest.fixture(autouse=True)
def shop(db):
    return accounts.offline()


@pytest.fixture
def factory(db):
    return accounts.offline("factory", "vendor", accounts.VENDOR_ID)


@pytest.fixture
def stray(db):
    """The page of a cancel request that matches no account."""
    deliver(cancel_request("stray", seller="A2UNKNOWN", subscription="s"))
    return Notification.objects.get(subject="stray").get_absolute_url()


def assign(staff, url, account):
    return text_of(staff.post(f"{url}assign/", {"account": account and account.pk}, follow=True))


def undo_url(page):
    return re.search(r"/connections/subscriptions/\d+/unassign/", page.text)[0]


def open_alerts():
    return sorted(Alert.objects.open().values_list("kind", "account__name"))


def failing(**envelope):
    return body("ORDER_CHANGE", {"SellerId": accounts.SELLER_ID, "Summary": {}}, **envelope)


def test_no_account_is_preselected_and_a_sellers_order_is_offered_to_no_vendor(
    factory, shop, stray, staff
):
    offered = re.findall(r'<option value="(\d*)"', staff.get(stray).text)
    assert offered == ["", str(shop.pk)]


def test_a_vendor_or_no_account_at_all_is_refused(factory, stray, staff):
    assert "does not send ORDER_CHANGE to a vendor" in assign(staff, stray, factory)
    assert "Choose the account" in assign(staff, stray, "")
    assert Notification.objects.get().state == "unmatched"


@pytest.mark.parametrize("kind", ["FEED_PROCESSING_FINISHED", "SOMETHING_NEW"])
def test_a_type_that_a_vendor_may_get_can_be_assigned_to_one(kind, factory, staff):
    deliver(body(kind, {}, subscription="s"))
    assign(staff, Notification.objects.get().get_absolute_url(), factory)
    assert Notification.objects.get().account == factory


def test_a_second_assignment_says_who_has_the_message(shop, stray, staff):
    assign(staff, stray, shop)
    other = accounts.offline("other", partner_id="A3OTHER")
    assert "already belongs to shop" in assign(staff, stray, other)


def test_an_assignment_is_undone_with_its_orders_and_alerts_and_can_be_made_again(
    shop, stray, staff
):
    deliver(order_change("own"))
    assign(staff, stray, shop)
    deliver(order_change("later", seller="A2UNKNOWN", subscription="s"))
    url = undo_url(staff.get(stray))
    assert "taken back, with 2 messages" in text_of(staff.post(url, follow=True))
    assert [row["order_id"] for row in export("orders")] == ["own"]
    assert open_alerts() == [("inbox", None)]
    assert "Took back the assignment of subscription s" in AuditEntry.objects.latest("pk").text
    assert "already been taken back" in text_of(staff.post(url, follow=True))
    assign(staff, stray, accounts.offline("other", partner_id="A3OTHER"))
    assert open_alerts() == [("cancel_request", "other")]


def test_undoing_keeps_an_order_that_the_account_also_knows_by_itself(shop, stray, staff):
    deliver(order_change("stray"))
    assign(staff, stray, shop)
    staff.post(undo_url(staff.get(f"/connections/accounts/{shop.pk}/")))
    assert [row["order_id"] for row in export("orders")] == ["stray"]


def test_undoing_closes_the_alert_of_a_listing(shop, staff):
    deliver(body("LISTINGS_ITEM_STATUS_CHANGE", {"Sku": "MUG", "Status": []}, subscription="s"))
    url = Notification.objects.get().get_absolute_url()
    assign(staff, url, shop)
    assert [name for _, name in open_alerts()] == ["shop"]
    staff.post(undo_url(staff.get(url)))
    assert open_alerts() == [("inbox", None)]


def levels(page):
    return [message.level_tag for message in page.context["messages"]]


def test_a_replay_that_fails_is_an_error_and_its_audit_entry_names_the_message(staff):
    deliver(failing(id_="the-id"))
    page = staff.post(f"{Notification.objects.get().get_absolute_url()}replay/", follow=True)
    assert levels(page) == ["error"]
    assert "The replay failed" in text_of(page)
    assert "ORDER_CHANGE the-id" in AuditEntry.objects.latest("pk").text


def test_a_replay_that_still_finds_no_account_is_a_warning(stray, staff):
    assert levels(staff.post(f"{stray}replay/", follow=True)) == ["warning"]


def test_a_replay_in_steps_counts_the_failures_of_every_step(staff, monkeypatch):
    deliver(failing(), order_change(), order_change(seller="A2UNKNOWN"))
    monkeypatch.setattr(apply, "BATCH_SIZE", 2)
    monkeypatch.setattr(inbox, "STEP_SECONDS", -1)
    page = staff.post(
        "/inbox/replay/", fields_of(staff.post("/inbox/replay/", {"all": ""})), follow=True
    )
    assert levels(page) == ["error"]
    assert "1 failed: each one's page says why. 1 matched no account." in text_of(page)


def test_a_replay_that_fails_in_the_admin_is_an_error_too(staff):
    deliver(failing())
    action = {"action": "replay", "_selected_action": [Notification.objects.get().pk]}
    assert levels(staff.post("/admin/notifications/notification/", action, follow=True)) == [
        "error"
    ]


def test_a_dismissal_names_its_messages_and_a_second_one_claims_nothing(staff):
    deliver(failing(id_="the-id"))
    staff.post("/inbox/dismiss/?state=failed", follow=True)
    assert levels(staff.post("/inbox/dismiss/?state=failed", follow=True)) == ["warning"]
    assert "the-id" in AuditEntry.objects.get(action="dismissed").text


@pytest.mark.parametrize("role", ["viewer", "warehouse", "operator"])
def test_only_those_who_may_dismiss_or_run_the_check_up_are_offered_it(role, shop, client):
    listing = {"SellerId": accounts.SELLER_ID, "Sku": "MUG", "Status": []}
    deliver(failing(), body("LISTINGS_ITEM_STATUS_CHANGE", listing))
    message = Notification.objects.get(subject="MUG").get_absolute_url()
    client.force_login(User.objects.create_user("someone", role=role))
    controls = [
        ("/inbox/?state=failed", "Dismiss the alert"),
        (message, "Dismiss the alert"),
        ("/connections/", "Run the check-up"),
        ("/connections/check-up/", "Run it"),
    ]
    assert {words in client.get(url).text for url, words in controls} == {role == "operator"}
    assert "replay" not in client.get("/inbox/?state=failed").text.lower()
