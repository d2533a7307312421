"""Cases that were stored before there were follow-ups get them on upgrading."""

from datetime import timedelta

import pytest
from django.utils import timezone

from sellerhub.alerts.models import Alert
from sellerhub.outbox.models import Submission
from tests.support.commands import run
from tests.support.seller_orders import (
    alerts,
    case,
    close,
    hear,
    hold,
    order_id,
    place,
    refresh_cases,
    requested,
    scan,
    ship,
    url,
)

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.usefixtures("queue")]


def upgrade():
    """Drop what the first release did not store, and then migrate as an upgrade does."""
    Alert.objects.filter(kind__in=["cancel_shipped", "cancel_items"]).delete()
    run("migrate", "seller_orders", "0001")
    run("migrate")
    refresh_cases()


def test_stored_cases_are_followed_up_and_keep_what_people_did(amazon, staff):
    long_ago = timezone.now() - timedelta(days=90)
    old = place(amazon, 1, purchased_at=long_ago)
    amazon.seller.ask_to_cancel(old, at=long_ago + timedelta(hours=1))
    amazon.seller.set_status(old, "Shipped", at=long_ago + timedelta(hours=2))
    recent, _overridden = requested(amazon, 2, 3)
    amazon.seller.set_status(recent, "Shipped")
    partial, _held, packed = (place(amazon, number, skus=("TENT", "LAMP")) for number in (4, 5, 6))
    scan(staff, packed.id)
    amazon.seller.ask_to_cancel(packed)
    amazon.seller.ask_to_cancel(partial, items=partial.items[:1])
    hear()
    ship(staff, 3, tracking="1Z999AA10123456784", override="Custom made")
    Submission.objects.update(state="withdrawn")
    close(staff, "ship_rest", 4)
    hold(staff, 5)
    close(staff, "released", 5)
    staff.post(url(6, "steps/stop/"))
    announced = Alert.objects.filter(subject_key=packed.id).count()

    upgrade()

    assert [text.split()[1] for text in alerts("cancel_shipped")] == [order_id(2)]
    assert case(3).is_open
    assert order_id(4) in alerts("cancel_items")[0]
    staff.post(url(5, "steps/reopen/"))
    assert case(5).is_hold_alone
    assert case(6).step[0] == "Warehouse stopped"
    assert Alert.objects.filter(subject_key=packed.id).count() == announced
