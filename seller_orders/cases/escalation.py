"""Escalation alerts for open cases that have waited too long.

Each step has its own alert kind, so that it can be sent to different people.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.utils import timezone

from seller_orders.models import Case, Policy
from seller_orders.models.cases import Escalation
from sellerhub.alerts.causes import Cause, reconcile


@dataclass(frozen=True)
class Step:
    """One kind of escalation. `starts_at` gives None for a case that it does not apply to."""

    kind: str
    label: str
    starts_at: Callable[[Case, Policy], datetime | None]
    text: Callable[[Case], str]


def _unclaimed_at(case: Case, policy: Policy) -> datetime | None:
    return None if case.owner_id else case.opened_at + timedelta(minutes=policy.unclaimed_minutes)


def _inactive_at(case: Case, policy: Policy) -> datetime | None:
    touched_at = case.touched_at or case.opened_at
    return touched_at + timedelta(minutes=policy.left_minutes) if case.owner_id else None


def _near_ship_by_at(case: Case, policy: Policy) -> datetime | None:
    ship_by = case.order.ship_by
    return ship_by - timedelta(minutes=policy.ship_by_minutes) if ship_by else None


STEPS = (
    Step(
        Escalation.UNCLAIMED.value,
        "Cancel request is unclaimed",
        _unclaimed_at,
        lambda case: f"Order {case.order} must not ship, and nobody has claimed its case.",
    ),
    Step(
        Escalation.LEFT.value,
        "Claimed cancel request has no activity",
        _inactive_at,
        lambda case: f"{case.owner} claimed order {case.order}, and nothing has happened since.",
    ),
    Step(
        Escalation.SHIP_BY.value,
        "Cancel request nears its ship-by time",
        _near_ship_by_at,
        lambda case: f"Order {case.order} must not ship, and its ship-by time is near or past.",
    ),
)


def refresh() -> None:
    """Open and close the escalation alerts.

    Cases with a cancel in flight are skipped, because the outbox raises an alert if that fails.
    """
    policy, now = Policy.current(), timezone.now()
    cases = [case for case in Case.objects.open().for_display() if not case.is_cancelling]
    for step in STEPS:
        reconcile(
            step.kind,
            [
                Cause(
                    case.order.subject, step.text(case), case.get_absolute_url(), case.order.ship_by
                )
                for case in cases
                if (start := step.starts_at(case, policy)) and start <= now
            ],
        )
