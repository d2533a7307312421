"""A unit that is marked as shipped."""

from django.utils import timezone

from vendor_orders.quantities import marks


def fill(customer, amazon):
    marks.create({customer.order.lines.get(key="1"): 1}, at=timezone.now(), user=customer.user)
