"""Facts: what one notification, API read or admin fix says about an order.

None and "" mean that the source does not mention the field.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db import models

_TIMES = {"purchased_at", "ship_by"}


class Status(models.TextChoices):
    """An order's status, listed by progress. In a tie in time, the furthest status wins."""

    OTHER = "other"
    PENDING = "pending"
    UNSHIPPED = "unshipped"
    PARTIALLY_SHIPPED = "partially_shipped", "Partly shipped"
    SHIPPED = "shipped"
    CANCELLED = "cancelled"


RELEASED = (Status.UNSHIPPED, Status.PARTIALLY_SHIPPED)  # paid for, and waiting to ship
TO_SHIP = (Status.PENDING, *RELEASED)
ENDED = (Status.SHIPPED, Status.CANCELLED)


class Channel(models.TextChoices):
    """Who fulfils the order."""

    SELLER = "seller"
    AMAZON = "amazon"


class Source(models.TextChoices):
    """Where an observation came from, least trusted first. The order breaks ties in time."""

    NOTIFICATION = "notification"
    READ = "read", "Read from Amazon"
    FIX = "fix", "Fixed in the admin"


@dataclass(frozen=True, kw_only=True)
class ItemFacts:
    item_id: str
    sku: str = ""
    asin: str = ""
    title: str = ""
    quantity: int | None = None
    shipped: int | None = None
    cancel_requested: bool | None = None


@dataclass(frozen=True, kw_only=True)
class Facts:
    status: str = ""
    amazon_status: str = ""
    channel: str = ""
    marketplace_id: str = ""
    purchased_at: datetime | None = None
    ship_by: datetime | None = None
    # True if there is a request that names no item. False ends such a request.
    cancel_requested: bool | None = None
    cancel_reason: str = ""
    items: tuple[ItemFacts, ...] = ()

    @property
    def asks_to_cancel(self) -> bool:
        return bool(self.cancel_requested) or any(item.cancel_requested for item in self.items)

    @property
    def requested_items(self) -> list[ItemFacts]:
        return [item for item in self.items if item.cancel_requested]

    @property
    def asks_for_part(self) -> bool:
        """Whether the buyer asks to cancel some items and still wants others.

        An item with no units is already cancelled, so it does not count as wanted.
        """
        wanted = (not item.cancel_requested and item.quantity != 0 for item in self.items)
        return bool(self.requested_items) and any(wanted)

    def is_cancelled(self, item: ItemFacts) -> bool:
        """Whether this item was cancelled out of the order.

        Once the order has shipped, the item may show its ordered quantity again, and none shipped.
        """
        others_shipped = self.status == Status.SHIPPED and any(one.shipped for one in self.items)
        return item.quantity == 0 or (others_shipped and item.shipped == 0)

    def has_shipped(self, item: ItemFacts) -> bool:
        """Whether every unit of this item has shipped."""
        is_all_counted = bool(item.shipped) and item.shipped == item.quantity
        return (is_all_counted or self.status == Status.SHIPPED) and not self.is_cancelled(item)

    def contradicts(self, other: "Facts") -> bool:
        """Whether the two disagree on the status or on the buyer's request."""
        statuses_differ = bool(self.status and other.status) and self.status != other.status
        return statuses_differ or self._denies_request_of(other) or other._denies_request_of(self)

    def _denies_request_of(self, other: "Facts") -> bool:
        return self.cancel_requested is False and not self.asks_to_cancel and other.asks_to_cancel

    def describe(self) -> str:
        """Describe the status and the buyer's request in sentences."""
        is_named = self.status not in ("", Status.OTHER)
        status = Status(self.status).label if is_named else self.amazon_status
        parts = [f"{status}."] if status else []
        if self.asks_to_cancel and self.status not in (Status.CANCELLED, Status.SHIPPED):
            parts.append(
                f"The buyer asks to cancel {item_names(self.requested_items) or 'the order'}."
            )
            parts += [f"Reason: “{self.cancel_reason}”."] if self.cancel_reason else []
        return " ".join(parts)


def item_names(items: Iterable[ItemFacts]) -> str:
    """Return the items' SKUs, separated by commas."""
    return ", ".join(item.sku or item.item_id for item in items)


def known_fields(facts: Facts | ItemFacts) -> dict[str, Any]:
    """Return the fields that have a value, by name. Zero and False are values."""
    return {name: value for name, value in vars(facts).items() if value or value == 0}


def to_json(facts: Facts) -> dict[str, Any]:
    data = known_fields(facts)
    for name in data.keys() & _TIMES:
        data[name] = data[name].isoformat()
    data["items"] = [known_fields(item) for item in facts.items]
    return data


def from_json(data: dict[str, Any]) -> Facts:
    read = dict(data, items=tuple(ItemFacts(**item) for item in data["items"]))
    for name in read.keys() & _TIMES:
        read[name] = datetime.fromisoformat(read[name])
    return Facts(**read)
