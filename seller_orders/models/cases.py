"""Cases, which record the work on an order that must not ship."""

import functools
from collections.abc import Mapping
from datetime import datetime
from typing import Self

from django.db import models
from django.db.models import Exists, OuterRef, Q, Subquery
from django.db.models.expressions import Combinable
from django.urls import reverse
from django.utils import timezone

from seller_orders.case_outcomes import CaseOutcome, FollowUp
from seller_orders.facts import ENDED
from seller_orders.models import outgoing, warehouse
from seller_orders.models.orders import Order
from sellerhub import scope
from sellerhub.alerts.models import Alert
from sellerhub.indexes import DescendingIndex
from sellerhub.outbox.states import State
from sellerhub.staff.models import User

_CANCEL_STEPS: dict[str, tuple[str, str]] = {
    State.PENDING: ("Cancelling", "busy"),
    State.SENDING: ("Cancelling", "busy"),
    State.SENT: ("Cancel sent", "busy"),
    State.UNKNOWN: ("Cancel in doubt", "act"),
    State.DIFFERS: ("Cancel in doubt", "act"),
    State.REFUSED: ("Cancel refused", "act"),
}


class Escalation(models.TextChoices):
    """The kinds of alert for a case that has waited too long."""

    UNCLAIMED = "cancel_unclaimed", "nobody has claimed it"
    LEFT = "cancel_left", "claimed, but no activity since"
    SHIP_BY = "cancel_ship_by", "ship-by time is near"


@functools.cache  # building them takes longer than most queries take to run
def progress_annotations(path: str = "") -> Mapping[str, Combinable]:
    """Return the annotations `is_cancelling` and `packed_at` for the order at `path`."""
    return {
        "is_cancelling": Exists(outgoing.of_order(outgoing.cancels_in_flight(), path)),
        "packed_at": warehouse.packed_at(f"{path}order_id"),
    }


class CaseQuerySet(models.QuerySet["Case"]):
    def open(self) -> Self:
        return self.filter(outcome=CaseOutcome.OPEN)

    def to_follow_up(self) -> Self:
        return self.filter(follow_up__in=FollowUp.values)

    def never_followed_up(self) -> Self:
        """Cases that may need a follow-up, but were closed before follow-ups existed."""
        outcomes = [CaseOutcome.SHIPPED, CaseOutcome.SHIP_REST]
        return self.filter(outcome__in=outcomes, announced__isnull=True, resolved="")

    def with_failed_override(self) -> Self:
        """Cases that a person closed by confirming a shipment, whose packages all failed."""
        packages = outgoing.Package.objects.not_failed().filter(
            order=OuterRef("order"), pk__gt=OuterRef("override_after_package")
        )
        # Every stored value is 0 or more. A range uses the index, where IS NOT NULL would not.
        overridden = self.filter(override_after_package__gte=0)
        has_ended = Q(order__status__in=ENDED)
        return overridden.filter(~Exists(packages), ~has_ended)

    def search(self, text: str) -> Self:
        return self.filter(order__in=Order.objects.search(text))

    def with_steps(self) -> Self:
        """Annotate the cases with what `Case.step` and `Case.needs_pulling` need."""
        latest = outgoing.of_order(outgoing.cancels(), "order__").order_by("-pk")
        rows = self.select_related("order__account", "order__cancel_request", "owner")
        return rows.annotate(
            cancel_state=Subquery(latest.values("state")[:1]),
            **progress_annotations("order__"),
        )

    def for_display(self) -> Self:
        """Load all that pages show of a case, and sort by the earliest ship-by time."""
        escalations = Alert.objects.open().filter(
            kind__in=Escalation.values,
            account=OuterRef("order__account"),
            subject_key=OuterRef("order__order_id"),
        )
        rows = self.with_steps().prefetch_related("order__items")
        rows = rows.annotate(escalation=Subquery(escalations.order_by("-pk").values("kind")[:1]))
        return rows.order_by(models.F("order__ship_by").asc(nulls_last=True), "asked_at", "pk")


@scope.by("order")
class Case(models.Model):
    """The work on an order that a buyer asked to cancel, or that a person put on hold.

    An order has at most one case, which can close and reopen.
    """

    order = models.OneToOneField(Order, models.CASCADE, related_name="case")
    # Derived by `case_state.refresh`.
    outcome = models.CharField(max_length=16, choices=CaseOutcome, db_index=True)
    asked_at = models.DateTimeField(
        null=True, blank=True, help_text="When the request or hold began."
    )
    opened_at = models.DateTimeField(default=timezone.now, help_text="When SellerHub learnt of it.")
    closed_at = models.DateTimeField(null=True, blank=True)
    follow_up = models.CharField(max_length=16, choices=FollowUp, blank=True, db_index=True)
    items_wanted_again = models.JSONField(
        default=list, blank=True, help_text="Left-out items whose request was withdrawn."
    )
    announced = models.JSONField(
        null=True, blank=True, help_text="The request and left-out items at the last refresh."
    )
    # What people did. Replaying notifications does not change these.
    held_at = models.DateTimeField(null=True, blank=True)
    hold_reason = models.TextField(blank=True)
    owner = models.ForeignKey(User, models.SET_NULL, null=True, blank=True)
    stopped_at = models.DateTimeField("warehouse stopped at", null=True, blank=True)
    pulled_up_to = models.DateTimeField(
        null=True, blank=True, help_text="The time of the last packing that was known at the stop."
    )
    touched_at = models.DateTimeField(null=True, blank=True)
    decision = models.CharField(max_length=16, choices=CaseOutcome, blank=True)
    decided_on = models.JSONField(null=True, blank=True, help_text="The request when decided.")
    ended_hold_at = models.DateTimeField(
        null=True, blank=True, help_text="The start of the hold that the decision ended."
    )
    override_after_package = models.BigIntegerField(
        null=True,
        blank=True,
        db_index=True,
        help_text="Set if the decision was to ship despite the case. Later packages are its own.",
    )
    resolved = models.CharField(
        max_length=16, choices=FollowUp, blank=True, help_text="The follow-up that a person did."
    )

    objects = CaseQuerySet.as_manager()

    # From `with_steps`.
    cancel_state: str | None
    is_cancelling: bool
    packed_at: datetime | None
    # From `for_display`.
    escalation: str | None

    class Meta:
        indexes = [
            models.Index(fields=["asked_at"], name="case_by_time"),
            DescendingIndex(fields=["asked_at"], name="case_by_time_down"),
        ]

    def __str__(self) -> str:
        return f"Case of {self.order}"

    def get_absolute_url(self) -> str:
        return reverse("order", args=[self.order_id])

    @property
    def is_open(self) -> bool:
        return self.outcome == CaseOutcome.OPEN

    @property
    def is_requested(self) -> bool:
        request = getattr(self.order, "cancel_request", None)
        return bool(request and request.is_open)

    @property
    def is_hold_alone(self) -> bool:
        """Whether the order is on hold and has no open request from the buyer."""
        return bool(self.held_at) and not self.is_requested

    @property
    def scope_label(self) -> str:
        """What the case is about, in a few words for lists."""
        if self.is_hold_alone:
            return "On hold"
        if self.order.facts.asks_for_part:
            return "Part of the order"
        return "Whole order" if hasattr(self.order, "cancel_request") else ""

    @property
    def needs_pulling(self) -> bool:
        """Whether a parcel was packed that nobody has yet confirmed pulling."""
        if not self.packed_at:
            return False
        return not self.pulled_up_to or self.pulled_up_to < self.packed_at

    @property
    def is_stopped(self) -> bool:
        return bool(self.stopped_at) and not self.needs_pulling

    @property
    def why_escalated(self) -> str:
        is_waiting = self.is_open and not self.is_cancelling
        return Escalation(self.escalation).label if self.escalation and is_waiting else ""

    @property
    def reason(self) -> str:
        request = getattr(self.order, "cancel_request", None)
        return request.reason if request and not self.is_hold_alone else self.hold_reason

    @property
    def step(self) -> tuple[str, str]:
        """The label of the case's current step, and the tone of its badge."""
        if not self.is_open:
            tones = {CaseOutcome.CANCELLED.value: "good", CaseOutcome.SHIPPED.value: "warn"}
            return self.get_outcome_display(), tones.get(self.outcome, "")
        if self.cancel_state in _CANCEL_STEPS:
            return _CANCEL_STEPS[self.cancel_state]
        if self.is_stopped:
            return "Warehouse stopped", "warn"
        return ("Claimed", "warn") if self.owner_id else ("Unclaimed", "act")

    @property
    def decided_items(self) -> list[str]:
        """The ids of the items that a decision to ship the rest leaves out."""
        is_rest = self.decision == CaseOutcome.SHIP_REST
        return self.decided_on["items"] if is_rest and self.decided_on else []

    def undo_decision(self, *, restore_hold: bool) -> None:
        """Forget how a person closed the case. Does not save it."""
        if restore_hold:
            self.held_at = self.held_at or self.ended_hold_at
        self.decision, self.decided_on, self.resolved = "", None, ""
        self.ended_hold_at = self.override_after_package = self.closed_at = None
