"""Many cancels are submitted one at a time, and still leave in one feed."""

import pytest
from django.utils import timezone

from seller_orders.cancels import cancelling
from sellerhub.outbox.models import Submission
from tests.support.seller_orders import cancel_all, requested

pytestmark = pytest.mark.usefixtures("queue")


def due():
    return Submission.objects.filter(next_step_at__lte=timezone.now()).count()


def test_none_is_due_until_the_last_is_submitted(amazon, staff, monkeypatch):
    requested(amazon, 1, 2, 3)
    seen = []

    def looking_between(orders):
        for order in orders:
            yield order
            seen.append((Submission.objects.count(), due()))

    monkeypatch.setattr(cancelling, "in_turns", looking_between)
    cancel_all(staff)
    assert seen == [(1, 0), (2, 0), (3, 0)]
    assert due() == 3
