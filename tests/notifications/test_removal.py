"""Removing an account or a Kibo tenant that was added by mistake."""

import pytest
from django.db import IntegrityError, models

from kibo.models import Tenant
from sellerhub.accounts import removal
from sellerhub.accounts.models import Account, Application
from sellerhub.jobs import registry
from sellerhub.staff.models import AuditEntry
from tests.support import accounts, kibo, purchase_orders
from tests.support.messages import deliver, order_change
from tests.support.pages import text_of
from tests.support.routing import current, subscribe

pytestmark = pytest.mark.django_db


def address(account):
    return f"/connections/accounts/{account.pk}/remove/"


def test_an_unused_account_goes_with_its_secrets_and_leaves_a_trace(amazon, staff):
    seller = accounts.connected(amazon, *accounts.SHOP)
    registry.states()
    assert address(seller) in staff.get(f"/connections/accounts/{seller.pk}/").text
    assert "client secret is deleted too" in text_of(staff.get(address(seller)))
    assert Account.objects.count() == 1
    assert "shop is removed." in text_of(staff.post(address(seller), follow=True))
    assert (Account.objects.count(), Application.objects.count()) == (0, 0)
    assert list(map(str, AuditEntry.objects.filter(subject_kind="account").order_by("pk"))) == [
        "SellerHub: Added the account shop.",
        "first: Removed the account shop.",
    ]


def test_an_app_that_another_account_uses_stays(seller, vendor, staff):
    assert "another account uses it" in text_of(staff.get(address(seller)))
    staff.post(address(seller))
    assert Application.objects.get().account_set.get() == vendor


def test_an_account_with_a_history_stays_and_can_be_paused(seller, staff):
    deliver(order_change())
    assert "It has orders and notifications," in text_of(staff.get(address(seller)))
    assert "shop is in use, so it was not removed." in text_of(staff.post(address(seller)))
    assert "Resume" in text_of(staff.post(address(seller), {"pause": ""}, follow=True))
    assert "It is paused" in text_of(staff.get(address(seller)))


def test_a_vendor_with_a_purchase_order_stays(vendor, amazon, staff):
    purchase_orders.place(amazon)
    purchase_orders.sweep()
    assert "It has purchase orders," in text_of(staff.post(address(vendor)))


def test_subscriptions_have_to_be_deleted_first(seller, staff):
    subscribe("ORDER_CHANGE")
    assert "Delete its subscriptions first" in text_of(staff.post(address(seller)))
    staff.post(f"/connections/subscriptions/{current().pk}/delete/")
    staff.post(address(seller))
    assert not Account.objects.exists()


def test_a_removed_tenant_takes_no_delivery_and_one_with_events_stays(staff):
    mistake = kibo.add_tenant(name="mistake")
    assert address(mistake.account) in staff.get(f"/connections/kibo/{mistake.pk}/").text
    staff.post(address(mistake.account))
    assert kibo.post(kibo.event("order.opened"), name="mistake") == 404
    used = kibo.add_tenant()
    kibo.receive(kibo.event("order.opened"))
    assert "records from Kibo and notifications" in text_of(staff.post(address(used.account)))
    assert "Paused" in text_of(staff.post(address(used.account), {"pause": ""}, follow=True))
    assert Tenant.objects.get() == used


def test_a_record_that_arrives_at_the_last_moment_undoes_the_removal(staff):
    def arrives(**_):
        raise IntegrityError

    account = accounts.offline()
    models.signals.post_delete.connect(arrives, sender=Account)
    try:
        assert "was not removed" in text_of(staff.post(address(account)))
    finally:
        models.signals.post_delete.disconnect(arrives, sender=Account)
    assert Account.objects.exists()
    assert not AuditEntry.objects.filter(action="account_removed").exists()


def test_every_table_that_protects_an_account_can_be_named():
    links = Account._meta.related_objects
    protecting = {one.related_model for one in links if one.on_delete is models.PROTECT}
    assert set() < protecting <= set(removal.RECORDS)


def test_the_admin_leads_to_the_same_page(staff):
    account = accounts.offline()
    assert staff.get(f"/admin/accounts/account/{account.pk}/delete/").url == address(account)
