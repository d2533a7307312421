"""Alerts for cases that nobody is bringing to an end. Each step is a kind of its own."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.utils import timezone

from seller_orders.models import Case, Policy
from seller_orders.models.cases import Escalation
from sellerhub.alerts.causes import Cause, reconcile


@dataclass(frozen=True)
class Step:
    kind: str
    label: str
    starts_at: Callable[[Case, Policy], datetime | None]
    text: Callable[[Case], str]


def _unclaimed_from(case: Case, policy: Policy) -> datetime | None:
    return None if case.owner_id else case.opened_at + timedelta(minutes=policy.unclaimed_minutes)


def _left_from(case: Case, policy: Policy) -> datetime | None:
    touched_at = case.touched_at or case.opened_at
    return touched_at + timedelta(minutes=policy.left_minutes) if case.owner_id else None


def _near_from(case: Case, policy: Policy) -> datetime | None:
    ship_by = case.order.ship_by
    return ship_by - timedelta(minutes=policy.ship_by_minutes) if ship_by else None


STEPS = (
    Step(
        Escalation.UNCLAIMED.value,
        "Cancel request is unclaimed",
        _unclaimed_from,
        lambda case: f"Order {case.order} must not ship, and nobody has claimed its case.",
    ),
    Step(
        Escalation.LEFT.value,
        "Cancel request was claimed and left",
        _left_from,
        lambda case: f"{case.owner} claimed order {case.order}, and nothing has happened since.",
    ),
    Step(
        Escalation.SHIP_BY.value,
        "Cancel request nears its ship-by time",
        _near_from,
        lambda case: f"Order {case.order} must not ship, and its ship-by time is near or past.",
    ),
)


def refresh() -> None:
    """A case whose cancel is on its way needs nobody: the outbox speaks up if that goes wrong."""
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
