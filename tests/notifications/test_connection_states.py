"""Connections and the set-up say what is true, and do only what their controls say."""

from dataclasses import replace

import pytest

from notifications.models import Queue
from sellerhub.accounts.models import Account
from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.alerts.models import Alert
from sellerhub.errors import Problem
from sellerhub.staff.models import AuditEntry
from tests.support import accounts
from tests.support.accounts import SELLER_ID
from tests.support.commands import run
from tests.support.pages import fields_of, text_of
from tests.support.replaying import replayed
from tests.support.routing import at_amazon, cancel_arrives, subscribe, types_at


def state_of(staff, name="shop"):
    statuses = staff.get("/connections/").context["account_statuses"]
    return next(one.label for one in statuses if one.connection.name == name)


def revoke(amazon):
    partners = amazon.access.partners
    partners[SELLER_ID] = replace(partners[SELLER_ID], refresh_token="Atzr|new")


def enter_credentials(staff, amazon, seller, partner_id=SELLER_ID):
    typed = vars(accounts.credentials(amazon, "seller", SELLER_ID)) | {"partner_id": partner_id}
    return text_of(
        staff.post(f"/connections/accounts/{seller.pk}/credentials/", typed, follow=True)
    )


@pytest.fixture
@replayed
def queue_page(seller):
    subscribe()
    run("sync", "subscriptions", "queue")
    return Queue.objects.get().get_absolute_url()


@pytest.fixture
def types_page(seller):
    subscribe("ORDER_CHANGE", "PRICING_HEALTH")
    return f"/connections/accounts/{seller.pk}/setup/queue/{Queue.objects.get().pk}/"


def test_a_token_that_the_check_up_found_revoked_shows_until_it_is_replaced(seller, amazon, staff):
    run("sync", "subscriptions")
    revoke(amazon)
    staff.post("/connections/check-up/")
    run("sync", "subscriptions")
    assert state_of(staff) == "No access"
    assert "refused the refresh token" in text_of(staff.get("/connections/"))
    enter_credentials(staff, amazon, seller)
    assert state_of(staff) == "Connected"


def test_a_refusal_that_passes_clears_without_another_check_up(seller, amazon, staff):
    amazon.faults.on("forbidden", operation="getOrder")
    staff.post("/connections/check-up/")
    assert state_of(staff) == "No access"
    run("sync", "subscriptions")
    assert state_of(staff) == "Connected"


def test_an_outage_during_the_check_up_is_not_taken_for_a_refusal(seller, amazon, staff):
    run("sync", "subscriptions")
    amazon.faults.on("unavailable", operation="getOrder", times=None)
    staff.post("/connections/check-up/")
    assert state_of(staff) == "Connected"


def test_late_orders_are_no_trouble_with_the_connection(seller, staff):
    run("sync", "subscriptions")
    reconcile("late_shipments", [Cause(seller.subject, "1 order is late.", "/orders/")])
    assert state_of(staff) == "Connected"


def test_an_account_is_not_connected_while_its_queue_is_stopped(queue_page, staff):
    staff.post(f"{queue_page}pause/")
    assert state_of(staff) == "Needs a look"
    assert "the queue orders, which is not read" in text_of(staff.get("/connections/"))
    run("sync", "subscriptions")
    staff.post(f"{queue_page}pause/", {"resume": ""})
    assert state_of(staff) == "Connected"


def test_an_account_is_not_connected_while_its_queue_fails(queue_page, amazon, staff):
    del amazon.sqs.queues["orders"]
    with pytest.raises(Problem):
        run("sync", "queue")
    assert state_of(staff) == "Needs a look"


def test_a_new_seller_id_is_said_to_be_unchecked_once(seller, amazon, staff):
    assert "A2TYPO was not checked" in enter_credentials(staff, amazon, seller, "A2TYPO")
    assert "not checked" not in enter_credentials(staff, amazon, seller, "A2TYPO")


def test_add_account_says_that_the_seller_id_is_unchecked(db, amazon, monkeypatch):
    for name, value in accounts.variables(
        accounts.credentials(amazon, "seller", SELLER_ID)
    ).items():
        monkeypatch.setenv(name, value)
    said = run("add_account", "shop", "--kind=seller", "--region=na", "--partner-id=A2TYPO")
    assert "A2TYPO was not checked" in said


def test_a_mistyped_seller_id_is_found_by_the_first_notification(seller, amazon, staff):
    Account.objects.update(partner_id="A2TYPO")
    subscribe()
    assert cancel_arrives(amazon)
    run("sync", "subscriptions")
    wrong = Alert.objects.open().filter(kind="wrong_seller_id")
    assert f"A2TYPO, but Amazon's notifications for it name {SELLER_ID}" in wrong.get().text
    enter_credentials(staff, amazon, seller)
    assert not wrong.exists()


def test_unticking_a_type_deletes_its_subscription_and_it_stays_unticked(types_page, amazon, staff):
    page = staff.post(types_page, {"types": ["ORDER_CHANGE"]}, follow=True)
    assert "Unsubscribed from: Pricing health." in text_of(page)
    assert types_at(amazon) == ["ORDER_CHANGE"]
    assert staff.get(types_page).context["form"]["types"].value() == ["ORDER_CHANGE"]


def test_unticking_order_changes_needs_a_confirmation(types_page, amazon, staff):
    assert "cancel requests arrive by it" in text_of(staff.post(types_page, {}))
    assert len(types_at(amazon)) == 2
    staff.post(types_page, {"accept_risk": "on"})
    assert types_at(amazon) == []


def test_a_type_that_a_colleague_added_meanwhile_is_not_taken_for_unticked(
    types_page, amazon, staff
):
    shown = fields_of(staff.get(types_page))
    subscribe("FEE_PROMOTION")
    staff.post(types_page, shown | {"types": ["ORDER_CHANGE"]})
    assert types_at(amazon) == ["FEE_PROMOTION", "ORDER_CHANGE"]


def test_another_systems_subscription_is_never_deleted_by_the_set_up(
    types_page, seller, amazon, staff
):
    amazon.notifications.subscribe(SELLER_ID, "FEE_PROMOTION", amazon.sqs.create("erp"))
    staff.post(f"/connections/accounts/{seller.pk}/compare/")
    run("sync", "subscriptions")
    staff.post(types_page, {"types": ["ORDER_CHANGE"]})
    assert types_at(amazon) == ["FEE_PROMOTION", "ORDER_CHANGE"]


def test_an_unticked_type_that_amazon_keeps_is_named(types_page, amazon, staff):
    at_amazon(amazon).forbidden.add("PRICING_HEALTH")
    page = staff.post(types_page, {"types": ["ORDER_CHANGE"]})
    assert "Pricing health is still subscribed" in text_of(page)


@pytest.mark.parametrize(
    ("action", "form"), [("mend/", {}), ("", {"key_id": "AKIA1", "secret_key": "hunter2"})]
)
def test_neither_repair_nor_new_keys_restart_a_stopped_queue(action, form, queue_page, staff):
    staff.post(f"{queue_page}pause/")
    assert staff.post(queue_page + action, form).status_code == 302
    assert not Queue.objects.get().active


def test_a_mistyped_queue_is_removed_with_its_alerts_and_stays_in_aws(seller, amazon, staff):
    staff.post(f"/connections/accounts/{seller.pk}/setup/queue/", {"name": "odrers"})
    home = Queue.objects.get().get_absolute_url()
    del amazon.sqs.queues["odrers"].attributes["Policy"]
    staff.post("/connections/check-up/")
    assert Alert.objects.open().exists()
    assert f"{home}remove/" in staff.get(home).text
    assert "Nothing changes in AWS" in text_of(staff.get(f"{home}remove/"))
    staff.post(f"{home}remove/")
    assert not Queue.objects.exists()
    assert not Alert.objects.open().exists()
    assert "odrers" in amazon.sqs.queues
    assert "Removed the queue" in AuditEntry.objects.latest("pk").text
    assert "already removed" in text_of(staff.post(f"{home}remove/", follow=True))


def test_a_queue_that_subscriptions_deliver_to_is_not_removed(queue_page, staff):
    page = text_of(staff.post(f"{queue_page}remove/"))
    assert "cannot be removed yet" in page
    assert "ORDER_CHANGE of shop" in page
    assert Queue.objects.exists()


def test_a_paused_account_offers_no_change_that_would_call_amazon(queue_page, seller, staff):
    page = staff.post(f"/connections/accounts/{seller.pk}/pause/", follow=True)
    assert "/connections/subscriptions/" not in page.text
    assert "/destinations/" not in page.text
