"""Whether a case is open, and if not how it ended: a pure function of Amazon's word and ours."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db import models

from seller_orders.facts import Channel, Facts, Status
from seller_orders.fold import Outcome


class Ending(models.TextChoices):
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


# After these the order is to go out after all.
SHIPPABLE = (Ending.SHIP_REST, Ending.WITHDRAWN, Ending.RELEASED)


@dataclass(frozen=True)
class Asked:
    """An open request, as far as a decision about it depends on it."""

    at: datetime | None
    item_ids: frozenset[str]
    is_whole: bool

    @classmethod
    def of(cls, facts: Facts, at: datetime | None) -> "Asked":
        item_ids = frozenset(item.item_id for item in facts.requested_items)
        return cls(at, item_ids, not facts.asks_for_part)

    def to_json(self) -> dict[str, Any]:
        at = self.at.isoformat() if self.at else None
        return {"at": at, "items": sorted(self.item_ids), "whole": self.is_whole}

    def is_later_than(self, earlier: dict[str, Any] | None) -> bool:
        """Whether this is a new request, made after the earlier one was withdrawn."""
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


def ending(facts: Facts, *, request: str, decision: str, is_held: bool, is_cancelling: bool) -> str:
    """`request` is the outcome of the buyer's request, or "" if there never was one."""
    if facts.status == Status.CANCELLED:
        return Ending.CANCELLED
    if decision:
        return decision
    # A cancel that is on its way still cancels, whatever the buyer has said since.
    if is_held or is_cancelling:
        if facts.status == Status.SHIPPED:
            return Ending.SHIPPED
        return Ending.AMAZON if facts.channel == Channel.AMAZON else Ending.OPEN
    return Ending(request or Outcome.WITHDRAWN)
