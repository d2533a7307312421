"""Subscriptions and destinations, from the pages and the admin."""

import pytest
from django.utils import timezone

from notifications.models import Destination, Queue, Subscription
from sellerhub.alerts.models import Alert
from sellerhub.staff.models import User
from tests.support.accounts import SELLER_ID
from tests.support.commands import export, run
from tests.support.pages import fields_of, text_of
from tests.support.replaying import replayed
from tests.support.routing import at_amazon, cancel_arrives, current, subscribe, types_at

BOTH = ["BuyerRequestedChange", "OrderStatusChange"]


@pytest.fixture(autouse=True)
@replayed
def home(seller):
    subscribe()
    return f"/connections/accounts/{seller.pk}/"


def edit(staff, **changes):
    form = {"queue": Queue.objects.get().pk, "version": "1.0", **changes}
    return text_of(staff.post(f"/connections/subscriptions/{current().pk}/", form, follow=True))


def filters_at(amazon):
    directives = (one.directive for one in at_amazon(amazon).all.values())
    return [one.get("eventFilter", {}).get("orderChangeTypes") for one in directives]


@pytest.mark.parametrize(
    ("kind", "offered"),
    [
        ("ORDER_CHANGE", {"change_types", "expression"}),
        ("ANY_OFFER_CHANGED", {"marketplace_ids", "minutes", "expression"}),
        ("LISTINGS_ITEM_STATUS_CHANGE", set()),
    ],
)
def test_the_form_offers_only_what_the_type_allows(kind, offered, home, staff):
    form = staff.get(f"{home}subscribe/", {"type": kind}).context["form"]
    assert set(form.fields) == {"queue", "version"} | offered


def test_a_subscription_is_added_and_deleted_on_the_page(home, staff, amazon):
    url = f"{home}subscribe/?type=ANY_OFFER_CHANGED"
    form = fields_of(staff.get(url)) | {"queue": Queue.objects.get().pk, "version": "1.0"}
    page = staff.post(url, form | {"marketplace_ids": ["ATVPDKIKX0DER"], "minutes": 5}, follow=True)
    assert "Only US; gathered every 5 minutes" in text_of(page)
    url = f"/connections/subscriptions/{current('ANY_OFFER_CHANGED').pk}/delete/"
    assert "never sends the ones that you miss" in staff.get(url).text
    staff.post(url)
    assert types_at(amazon) == ["ORDER_CHANGE"]


def test_a_filter_that_drops_cancel_requests_needs_a_confirmation(staff, amazon):
    assert "keeps buyers' cancel requests" in edit(staff, change_types=["OrderStatusChange"])
    assert filters_at(amazon) == [None]
    edit(staff, change_types=["OrderStatusChange"], accept_risk="on")
    assert filters_at(amazon) == [["OrderStatusChange"]]


def test_a_late_message_of_a_replaced_subscription_still_finds_its_account(staff, amazon):
    subscribe("ACCOUNT_STATUS_CHANGED")
    amazon.notifications.publish(SELLER_ID, "ACCOUNT_STATUS_CHANGED", {}, timezone.now())
    staff.post(f"/connections/subscriptions/{current('ACCOUNT_STATUS_CHANGED').pk}/delete/")
    run("sync", "queue")
    assert export("notifications")[0]["account"] == "shop"


def test_when_amazon_refuses_an_edit_the_old_subscription_comes_back(staff, amazon):
    said = edit(staff, expression="a + b", accept_risk="on")
    assert "filterExpression is not valid" in said
    assert "The earlier subscription is back" in said
    assert (current().state, cancel_arrives(amazon)) == ("active", True)


@pytest.mark.parametrize(
    ("fault", "operation"),
    [
        ("unavailable", "createSubscription"),
        ("drop_before", "createSubscription"),
        ("drop_after", "deleteSubscriptionById"),
    ],
)
def test_an_edit_that_breaks_off_raises_an_alert_and_is_finished_by_the_job(
    fault, operation, staff, amazon
):
    amazon.faults.on(fault, operation=operation)
    assert "SellerHub goes on trying" in edit(staff, change_types=BOTH)
    assert Subscription.objects.filter(state="wanted").exists()
    staff.post(f"/connections/accounts/{Subscription.objects.first().account_id}/compare/")
    assert Alert.objects.open().filter(kind="route_broken").exists()
    run("sync", "subscriptions")
    assert (filters_at(amazon), current().state) == ([BOTH], "active")
    assert not Alert.objects.open().exists()


def test_an_edit_that_may_not_delete_changes_nothing(staff, amazon):
    at_amazon(amazon).forbidden.add("ORDER_CHANGE")
    said = edit(staff, change_types=BOTH)
    assert ("give the app the role" in said, "Nothing was changed" in said) == (True, True)
    assert (filters_at(amazon), current().state) == ([None], "active")


def test_a_destination_in_use_is_explained_and_an_unused_one_goes(home, staff, amazon):
    url = f"{home}destinations/{Destination.objects.get().pk}/delete/"
    assert "subscriptions use it (ORDER_CHANGE of shop)" in text_of(staff.post(url, follow=True))
    staff.post(f"/connections/subscriptions/{current().pk}/delete/")
    staff.post(url)
    assert (at_amazon(amazon).destinations, Destination.objects.count()) == ({}, 0)
    staff.post(f"{home}destinations/", {"queue": Queue.objects.get().pk, "kind": "eventbridge"})
    assert len(amazon.notifications.events.buses) == Destination.objects.count() == 1


def test_comparing_finds_what_was_made_and_deleted_elsewhere(home, staff, amazon):
    at_amazon(amazon).all.clear()
    amazon.notifications.subscribe(SELLER_ID, "FEE_PROMOTION", amazon.sqs.create("erp"))
    assert "Gone from Amazon" in text_of(staff.post(f"{home}compare/", follow=True))
    run("sync", "subscriptions")
    assert "goes to erp, which SellerHub does not read" in text_of(staff.get(home))
    edit(staff)
    assert cancel_arrives(amazon)


def test_comparing_lists_every_subscription_of_a_type_and_anothers_raises_no_alert(
    home, staff, amazon
):
    amazon.notifications.subscribe(SELLER_ID, "ORDER_CHANGE", amazon.sqs.create("erp"))
    page = text_of(staff.post(f"{home}compare/", follow=True))
    assert ("goes to erp" in page, "Points here" in page) == (True, True)
    assert not Alert.objects.open().exists()


@pytest.mark.parametrize(
    "refused", [["getSubscriptions"], ["getSubscriptions", "getSubscriptionById"]]
)
def test_comparing_works_where_amazon_refuses_the_listing(refused, home, staff, amazon):
    for operation in refused:
        amazon.faults.on("forbidden", operation=operation, times=None)
    assert "Compared with Amazon" in text_of(staff.post(f"{home}compare/", follow=True))
    assert current().state == "active"


def test_one_that_was_recreated_elsewhere_takes_the_place_of_ours(home, staff, amazon):
    subscribe("FEE_PROMOTION")
    del at_amazon(amazon).all[current("FEE_PROMOTION").subscription_id]
    new = amazon.notifications.subscribe(SELLER_ID, "FEE_PROMOTION", amazon.sqs.queues["orders"])
    staff.post(f"{home}compare/")
    assert current("FEE_PROMOTION").subscription_id == new.id


@pytest.mark.parametrize("can_create", [True, False])
def test_one_click_moves_to_order_change_and_creates_before_it_deletes(
    can_create, home, staff, amazon
):
    staff.post(f"/connections/subscriptions/{current().pk}/delete/")
    old = ["MFN_ORDER_STATUS_CHANGE", "ORDER_STATUS_CHANGE"]
    for kind in old:
        amazon.notifications.subscribe(SELLER_ID, kind, amazon.sqs.queues["orders"])
    assert "Move to ORDER_CHANGE" in staff.post(f"{home}compare/", follow=True).text
    if not can_create:
        amazon.faults.on("unavailable", operation="createSubscription")
    staff.post(f"{home}move/")
    assert types_at(amazon) == (["ORDER_CHANGE"] if can_create else old)


def test_the_admin_creates_compares_and_deletes_at_amazon(seller, staff, amazon):
    where = {"account": seller.pk, "queue": Queue.objects.get().pk}
    admin = "/admin/notifications"
    assert "Create at Amazon" in staff.get(f"{admin}/subscription/add/").text
    staff.post(f"{admin}/subscription/add/", {**where, "type": "FEE_PROMOTION"})
    staff.post(f"{admin}/destination/add/", {**where, "kind": "eventbridge"})
    assert (len(types_at(amazon)), len(at_amazon(amazon).destinations)) == (2, 2)
    for model, row in (("subscription", current()), ("destination", Destination.objects.last())):
        for action in ("compare", "delete_at_amazon"):
            staff.post(f"{admin}/{model}/", {"action": action, "_selected_action": [row.pk]})
    assert (types_at(amazon), len(at_amazon(amazon).destinations)) == (["FEE_PROMOTION"], 1)


def test_other_staff_can_look_and_change_nothing(home, client):
    client.force_login(User.objects.create_user("second"))
    assert "Points here" in client.get(home).text
    actions = ("compare/", "move/", "subscribe/", "credentials/", "setup/queue/", "destinations/")
    for url in (*(home + action for action in actions), "/connections/setup/seller/"):
        assert client.post(url).status_code == 403
