"""Which notification bodies and Kibo receipts expire."""

from datetime import timedelta

import pytest
from django.utils import timezone

from kibo.models import Receipt, Tenant
from notifications.models import Notification
from tests.support import kibo
from tests.support.commands import run
from tests.support.waiting import later

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("old", [0, 1, 3, 5])
def test_exactly_the_old_bodies_go_whatever_gaps_the_keys_have(old):
    now = timezone.now()
    for place, key in enumerate([2, 3, 40, 41, 900]):
        at = now - timedelta(days=31 if place < old else 29)
        Notification.objects.create(
            pk=key, notification_id=key, body=b"{}", state="applied", received_at=at
        )
    run("prune")
    bodies = Notification.objects.order_by("pk").values_list("body", flat=True)
    assert [body is None for body in bodies] == [True] * old + [False] * (5 - old)


def test_the_receipts_of_kibos_events_do_not_pile_up_for_ever(amazon):
    kibo.add_tenant()
    Receipt.objects.create(tenant=Tenant.objects.get(), identity="x")
    for days, left in ((500, 1), (541, 0)):
        with later(days=days):
            run("prune")
        assert Receipt.objects.count() == left
