"""Which orders are due or late, and which count against the seller. Every page uses these."""

from collections.abc import Callable
from datetime import timedelta

from django.db import models
from django.db.models import F, Q, QuerySet, Value, When
from django.db.models.functions import Coalesce
from django.utils import timezone

from seller_orders.case_outcomes import CaseOutcome, FollowUp
from seller_orders.facts import ENDED, RELEASED, Channel, Status
from seller_orders.fold import RequestOutcome
from seller_orders.models import Order
from sellerhub.ui.tags import SOON

DAY = timedelta(days=1)
SOON_IN_WORDS = f"{SOON.seconds // 3600} hours"


class Timing(models.TextChoices):
    """The choices of the Orders list's filter."""

    DUE = "due", "Due in 24 hours, or late"
    NEAR = "near", f"Due in {SOON_IN_WORDS}, or late"
    LATE = "late", "Late"
    SHIPPED = "shipped", "Shipped by you"
    SHIPPED_LATE = "shipped_late", "Shipped late"
    CANCELLED = "seller_cancelled", "Cancelled without a request"


# Until the channel is known, the order counts as the seller's.
_SELLERS = ~Q(channel=Channel.AMAZON)
# A case has its own alert for the ship-by time. Once the rest of an order has shipped, the items
# that are left only wait to be cancelled.
_MUST_NOT_SHIP = Q(case__outcome=CaseOutcome.OPEN) | Q(
    status=Status.PARTIALLY_SHIPPED, case__follow_up=FollowUp.CANCEL_ITEMS
)
# For `isnull=False`, SQLite would prefer the index of all ended orders to a small account's.
_HAS_ENDED = _SELLERS & ~Q(ended_at=None)
_SHIPPED = _HAS_ENDED & Q(status=Status.SHIPPED, ship_by__isnull=False)
# By the plain column, PostgreSQL would walk its index through every order that has ever shipped.
SOONEST_FIRST = (Coalesce("ship_by", "changed_at"), "pk")
AFTER_SHIP_BY = Q(ended_at__gt=F("ship_by"))
ENDED_ORDERS = _HAS_ENDED & Q(status__in=ENDED)


def _due_within(length: timedelta) -> Q:
    is_due = Q(status__in=RELEASED, ship_by__lt=timezone.now() + length)
    return is_due & _SELLERS & ~_MUST_NOT_SHIP


_CONDITIONS: dict[str, Callable[[], Q]] = {
    Timing.LATE: lambda: _due_within(timedelta()),
    Timing.NEAR: lambda: _due_within(SOON),
    Timing.DUE: lambda: _due_within(DAY),
    Timing.SHIPPED_LATE: lambda: _SHIPPED & AFTER_SHIP_BY,
    Timing.SHIPPED: lambda: _SHIPPED,
    Timing.CANCELLED: lambda: (
        ENDED_ORDERS
        & Q(status=Status.CANCELLED)
        & ~Q(cancel_request__outcome=RequestOutcome.CANCELLED)
    ),
}


def condition(timing: str) -> Q:
    return _CONDITIONS[timing]()


def orders(timing: str) -> QuerySet[Order]:
    return Order.objects.filter(condition(timing))


def with_timing(rows: QuerySet[Order]) -> QuerySet[Order]:
    """Annotate each order with the narrowest `Timing` that fits it, or ""."""
    choices = (When(make(), then=Value(str(name))) for name, make in _CONDITIONS.items())
    annotated: QuerySet[Order] = rows.annotate(timing=models.Case(*choices, default=Value("")))
    return annotated
