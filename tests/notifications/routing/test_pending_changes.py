"""Changing a subscription never loses it, and deleting one is final."""

import pytest

from notifications.models import Destination, Queue, Subscription
from notifications.routing import subscription_changes
from sellerhub.alerts.models import Alert
from tests.support.commands import run
from tests.support.pages import text_of
from tests.support.replaying import replayed
from tests.support.routing import at_amazon, cancel_arrives, current, subscribe, types_at
from tests.support.waiting import at_once

BOTH = ["BuyerRequestedChange", "OrderStatusChange"]


@pytest.fixture(autouse=True)
@replayed
def home(seller):
    subscribe()
    return f"/connections/accounts/{seller.pk}/"


def url_of(row):
    return f"/connections/subscriptions/{row.pk}/"


def save(staff, row, **changes):
    form = {"queue": Queue.objects.get().pk, "version": "1.0", **changes}
    return text_of(staff.post(url_of(row), form, follow=True))


def delete(staff, row):
    return text_of(staff.post(f"{url_of(row)}delete/", follow=True))


def in_state(state):
    return Subscription.objects.get(state=state)


def interrupt_an_edit(staff, amazon, operation):
    amazon.faults.on("unavailable", operation=operation)
    save(staff, current(), change_types=BOTH)


def test_saving_unchanged_outlasts_one_400(staff, amazon):
    amazon.faults.on("passing_400", operation="createSubscription")
    assert "Amazon has the subscription" in save(staff, current())
    assert cancel_arrives(amazon)


@pytest.mark.parametrize("fault", ["passing_400", "forbidden"])
@pytest.mark.parametrize("changes", [{}, {"change_types": BOTH}])
def test_while_amazon_refuses_the_old_one_too_it_is_tried_until_it_is_back(
    fault, changes, staff, amazon
):
    directive = current().directive
    amazon.faults.on(fault, operation="createSubscription", times=None)
    said = save(staff, current(), **changes)
    assert "SellerHub goes on trying" in said
    assert "is back" not in said
    run("sync", "subscriptions")
    assert Alert.objects.open().filter(kind="route_broken").exists()
    amazon.faults.off()
    run("sync", "subscriptions")
    assert (current().state, current().directive) == ("active", directive)
    assert not Alert.objects.open().exists()


def test_a_refused_second_edit_of_a_pending_change_brings_the_old_one_back(staff, amazon):
    interrupt_an_edit(staff, amazon, "createSubscription")
    said = save(staff, in_state("wanted"), expression="a + b", accept_risk="on")
    assert "The earlier subscription is back" in said
    assert cancel_arrives(amazon)


@pytest.mark.parametrize(
    ("operation", "state"),
    [
        ("deleteSubscriptionById", "active"),
        ("deleteSubscriptionById", "wanted"),
        ("createSubscription", "wanted"),
    ],
)
def test_deleting_either_row_of_a_pending_change_deletes_the_subscription_for_good(
    operation, state, staff, amazon
):
    interrupt_an_edit(staff, amazon, operation)
    assert "is deleted" in delete(staff, in_state(state))
    assert types_at(amazon) == []
    run("sync", "subscriptions")
    assert types_at(amazon) == []
    assert not Subscription.objects.current().exists()


def test_the_admin_deletes_a_pending_change_with_its_subscription(staff, amazon):
    interrupt_an_edit(staff, amazon, "deleteSubscriptionById")
    action = {"action": "delete_at_amazon", "_selected_action": [in_state("active").pk]}
    staff.post("/admin/notifications/subscription/", action)
    run("sync", "subscriptions")
    assert types_at(amazon) == []


def test_deleting_a_change_deletes_what_a_try_with_a_lost_reply_created(staff, amazon):
    amazon.faults.on("drop_after", operation="createSubscription")
    amazon.faults.on("unavailable", operation="getSubscription", times=None)
    save(staff, current(), change_types=BOTH)
    amazon.faults.off()
    assert types_at(amazon) == ["ORDER_CHANGE"]
    delete(staff, in_state("wanted"))
    assert types_at(amazon) == []


def test_a_delete_that_fails_says_so_and_leaves_the_change_pending(staff, amazon):
    interrupt_an_edit(staff, amazon, "deleteSubscriptionById")
    amazon.faults.on("unavailable", operation="deleteSubscriptionById")
    assert "is deleted" not in delete(staff, in_state("wanted"))
    run("sync", "subscriptions")
    assert current().directive["eventFilter"]["orderChangeTypes"] == BOTH


def test_a_job_that_has_already_loaded_a_deleted_change_does_not_create_it(staff, amazon):
    interrupt_an_edit(staff, amazon, "createSubscription")
    loaded = in_state("wanted")
    delete(staff, loaded)
    subscription_changes.finish(loaded)
    assert types_at(amazon) == []


@pytest.mark.django_db(transaction=True)
def test_a_change_that_is_deleted_while_the_job_creates_it_is_deleted_again(
    staff, amazon, monkeypatch
):
    def deleting_first(request):
        if request.method == "POST" and request.path.endswith("/ORDER_CHANGE"):
            at_once(lambda: delete(staff, change))
        return handle(request)

    interrupt_an_edit(staff, amazon, "createSubscription")
    change, handle = in_state("wanted"), amazon.handle
    monkeypatch.setattr(amazon, "handle", deleting_first)
    run("sync", "subscriptions")
    assert amazon.calls("createSubscription")[-1].reply.status == 200
    assert types_at(amazon) == []


@pytest.mark.parametrize("page", ["", "delete/"])
def test_back_after_saving_leads_to_the_account_and_a_second_save_changes_nothing(
    page, home, staff, amazon
):
    old = current()
    save(staff, old)
    at_amazon_now = dict(at_amazon(amazon).all)
    assert staff.get(url_of(old) + page).url == home
    assert "Nothing was changed" in text_of(staff.post(url_of(old) + page, follow=True))
    assert at_amazon(amazon).all == at_amazon_now


def test_back_to_a_change_that_has_been_finished_leads_to_the_account(home, staff, amazon):
    interrupt_an_edit(staff, amazon, "createSubscription")
    change = in_state("wanted")
    run("sync", "subscriptions")
    assert staff.get(url_of(change)).url == home


def test_a_second_click_on_a_destinations_delete_says_that_it_is_gone(home, staff):
    delete(staff, current())
    url = f"{home}destinations/{Destination.objects.get().pk}/delete/"
    staff.post(url)
    assert "already deleted" in text_of(staff.post(url, follow=True))
