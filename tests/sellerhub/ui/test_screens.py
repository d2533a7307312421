"""Wording on pages that no feature's own tests cover."""

import re
from datetime import timedelta

import pytest
from django.utils import timezone

from notifications.models import Queue
from sellerhub.jobs.models import JobState
from sellerhub.staff.models import User
from tests.support import accounts, kibo
from tests.support.messages import cancel_request, deliver
from tests.support.pages import text_of
from tests.support.routing import subscribe
from tests.support.seller_orders import catch_up, hear, place, url

pytestmark = pytest.mark.django_db


def test_today_says_how_late_a_request_can_be_until_order_changes_come_by_a_queue(seller, staff):
    page = text_of(staff.get("/", headers={"HX-Request": "true"}))
    assert ("up to about five minutes" in page, "All done" in page) == (True, True)
    subscribe("PRICING_HEALTH")
    assert "No subscription brings the order changes of shop" in text_of(staff.get("/"))
    subscribe("ORDER_CHANGE")
    assert "five minutes" not in text_of(staff.get("/"))


def test_today_tells_a_vendor_nothing_of_cancel_requests(vendor, staff):
    assert "Cancel requests" not in text_of(staff.get("/"))


def test_only_an_administrator_is_told_how_to_start_background_work(seller, staff):
    assert "How to start it" in text_of(staff.get("/"))
    assert "started on the server" in text_of(staff.get("/connections/"))
    staff.force_login(User.objects.create_user("packer"))
    page = text_of(staff.get("/"))
    assert ("Tell an administrator." in page, "How to start" in page) == (True, False)
    page = text_of(staff.get("/connections/"))
    assert ("Ask an administrator to start it." in page, "How to start" in page) == (True, False)


def test_a_weak_password_is_marked_where_it_was_chosen(staff):
    typed = {"old_password": "x", "new_password1": "123", "new_password2": "123"}
    reply = staff.post("/profile/password/", typed)
    assert set(reply.context["form"].errors) == {"old_password", "new_password1"}
    assert "At least 12 characters." in text_of(reply)


def test_a_type_that_is_subscribed_is_not_offered_again(seller, staff):
    subscribe("ORDER_CHANGE")
    page = staff.get(f"/connections/accounts/{seller.pk}/").text
    assert ('value="ORDER_CHANGE"' in page, 'value="PRICING_HEALTH"' in page) == (False, True)


def test_the_audit_log_shows_no_row_numbers(staff):
    accounts.offline()
    assert "Added the account shop. Account shop" in text_of(staff.get("/audit/"))


def test_unreadable_messages_are_not_offered_for_replay(seller, staff):
    deliver(cancel_request(), "not JSON")
    assert "Replay" in text_of(staff.get("/inbox/"))
    assert "Replay" not in text_of(staff.get("/inbox/?state=unreadable"))


def test_a_request_for_some_items_promises_no_cancel_from_here(queue, amazon, staff):
    order = place(amazon, skus=("TENT", "STOVE"))
    amazon.seller.ask_to_cancel(order, items=order.items[:1])
    hear()
    page = text_of(staff.get(url()))
    assert ("by you, in Seller Central" in page, "Cancel sent" in page) == (True, False)


def test_a_tenant_shows_its_whole_address_and_its_state(staff):
    tenant = kibo.add_tenant()
    address = f"http://testserver/webhooks/kibo/{tenant}/"
    assert address in text_of(staff.get(f"/connections/kibo/{tenant.pk}/"))
    assert f"{address} None yet Only receives" in text_of(staff.get("/connections/"))


def test_the_last_step_of_the_set_up_says_when_no_order_change_will_come(seller, staff):
    address = f"/connections/accounts/{seller.pk}/setup/done/"
    subscribe("PRICING_HEALTH")
    page = text_of(staff.get(address))
    assert ("five minutes" in page, "your next order" in page) == (True, False)
    subscribe("ORDER_CHANGE")
    page = text_of(staff.get(address))
    assert ("five minutes" in page, "your next order" in page) == (False, True)


def test_an_account_whose_cancel_requests_go_unread_is_not_called_connected(seller, staff):
    subscribe("ORDER_CHANGE")
    catch_up()
    address = f"/connections/accounts/{seller.pk}/"
    assert "shop Connected" in text_of(staff.get(address))
    Queue.objects.update(active=False)
    assert "shop Needs a look" in text_of(staff.get(address))


def test_no_filter_in_the_admin_has_a_link_without_words(seller, staff):
    deliver(cancel_request(), "not JSON")
    catch_up()
    for table in ("jobs/jobstate", "notifications/notification"):
        assert not re.search(r'<a href="\?[^"]*"></a>', staff.get(f"/admin/{table}/").text)


def test_what_has_not_been_read_for_hours_is_not_called_connected(queue, staff):
    catch_up()
    hear()
    assert "Connected" in text_of(staff.get("/connections/"))
    long_ago = timezone.now() - timedelta(days=1)
    JobState.objects.update(last_success_at=long_ago)
    Queue.objects.update(last_success_at=long_ago)
    assert "Connected" not in text_of(staff.get("/connections/"))
