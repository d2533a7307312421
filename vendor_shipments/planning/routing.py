"""The figures that Vendor Central's routing request asks for, when Amazon collects."""

from dataclasses import dataclass
from datetime import date, timedelta

from django.utils import timezone

from vendor_shipments import measures
from vendor_shipments.description import Description
from vendor_shipments.measures import Measures

NOTICE_DAYS = 2  # business days between a request and its pick-up
_SATURDAY = 5


@dataclass(frozen=True)
class Routing:
    measures: Measures
    earliest_pickup: date
    is_late: bool  # that day is after a PO's ship window


def of(described: Description) -> Routing | None:
    """None unless the shipment is a Collect one that has not left."""
    if not described.shipment.is_collect or described.shipment.departed_at:
        return None
    orders = described.orders
    opens = [timezone.localdate(one.window_start) for one in orders if one.window_start]
    day = earliest_pickup(timezone.localdate(), max(opens, default=date.min))
    is_late = any(timezone.localdate(one.window_end) < day for one in orders if one.window_end)
    return Routing(measures.of(described), day, is_late)


def earliest_pickup(today: date, window_opens: date) -> date:
    """The first weekday in the window that gives Amazon its notice. Holidays are not known."""
    day, weekdays = today, 0
    while weekdays < NOTICE_DAYS:
        day += timedelta(days=1)
        weekdays += day.weekday() < _SATURDAY
    day = max(day, window_opens)
    return day + timedelta(days=7 - day.weekday()) if day.weekday() >= _SATURDAY else day
