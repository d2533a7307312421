"""The outcomes of a case, and the pure function that chooses one from the facts and decisions."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db import models

from seller_orders.facts import Channel, Facts, Status
from seller_orders.fold import RequestOutcome


class CaseOutcome(models.TextChoices):
    """Whether a case is open and, if it is not, how it was closed."""

    OPEN = "open"
    CANCELLED = "cancelled"
    SHIP_REST = "ship_rest", "Ship the rest"
    WITH_CARRIER = "with_carrier", "Already with the carrier"
    WITHDRAWN = "withdrawn", "Withdrawn by the buyer"
    SHIPPED = "shipped", "Shipped anyway"
    RELEASED = "released", "Hold released"
    AMAZON = "amazon", "Amazon fulfils it"


class FollowUp(models.TextChoices):
    """What a closed case still needs from a person."""

    SHIPPED = "shipped", "Recall or refund it"
    CANCEL_ITEMS = "cancel_items", "Cancel the items"
    SHIP_ITEMS = "ship_items", "Ship the items after all"


# The outcomes after which the order should still be shipped.
SHIPPABLE = (CaseOutcome.SHIP_REST, CaseOutcome.WITHDRAWN, CaseOutcome.RELEASED)


@dataclass(frozen=True)
class OpenRequest:
    """The parts of a buyer's open request that a person's decision depends on."""

    at: datetime | None
    item_ids: frozenset[str]
    is_whole: bool

    @classmethod
    def of(cls, facts: Facts, at: datetime | None) -> "OpenRequest":
        item_ids = frozenset(item.item_id for item in facts.requested_items)
        return cls(at, item_ids, not facts.asks_for_part)

    def to_json(self) -> dict[str, Any]:
        at = self.at.isoformat() if self.at else None
        return {"at": at, "items": sorted(self.item_ids), "whole": self.is_whole}

    def is_later_than(self, earlier: dict[str, Any] | None) -> bool:
        """Whether this is a new request. `earlier` is a result of `to_json`, or None."""
        if earlier is None:
            return True
        then = datetime.fromisoformat(earlier["at"]) if earlier["at"] else None
        return self.at is not None and (then is None or self.at > then)

    def goes_beyond(self, earlier: dict[str, Any] | None) -> bool:
        """Whether the buyer has asked again, or for more, since the earlier request."""
        if earlier is None or self.is_later_than(earlier):
            return True
        is_more = self.is_whole or not self.item_ids <= set(earlier["items"])
        return is_more and not earlier["whole"]


def derive(facts: Facts, *, request: str, decision: str, is_held: bool, is_cancelling: bool) -> str:
    """Return the case's `CaseOutcome`.

    `request` is the `RequestOutcome` of the buyer's request, or "" if there never was one.
    `decision` is the outcome that a person chose, or "".
    """
    if facts.status == Status.CANCELLED:
        return CaseOutcome.CANCELLED
    if decision:
        return decision
    # A cancel that is being sent still takes effect, even if the buyer has since withdrawn.
    if is_held or is_cancelling:
        if facts.status == Status.SHIPPED:
            return CaseOutcome.SHIPPED
        return CaseOutcome.AMAZON if facts.channel == Channel.AMAZON else CaseOutcome.OPEN
    return CaseOutcome(request or RequestOutcome.WITHDRAWN)
