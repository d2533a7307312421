"""Units marked as shipped."""

from django.utils import timezone

from tests.support.purchase_orders import stored
from vendor_orders.quantities import marks


def fill(amazon, staff, user):
    marks.create({stored().lines.get(key="1"): 1}, at=timezone.now(), user=user)
