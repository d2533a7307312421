"""ShipStation's stores and orders, reduced to what holds need. No customer's details are kept."""

from dataclasses import dataclass
from datetime import date, datetime
from zoneinfo import ZoneInfo

from django.db import models

from sellerhub.lenient_json import Node
from shipstation.api.errors import CallFailed

ZONE = "America/Los_Angeles"  # of ShipStation's times, which carry no offset


class Status(models.TextChoices):
    """The order statuses that matter here. An order in any other can be put on hold."""

    ON_HOLD = "on_hold"
    SHIPPED = "shipped"
    CANCELLED = "cancelled"
    WITH_PROVIDER = "pending_fulfillment"


def unreadable() -> CallFailed:
    return CallFailed("ShipStation's reply could not be read: it will be asked again.")


def identifier(node: Node) -> int | None:
    """Read an id, which can be too large for `Node.integer`."""
    number = node.decimal()
    return None if number is None else int(number)


def required_id(node: Node) -> int:
    if (number := identifier(node)) is None:
        raise unreadable()
    return number


def _time(node: Node) -> datetime | None:
    try:
        moment = datetime.fromisoformat(node.text())
    except ValueError:
        return None
    if not 1970 <= moment.year < 9000:
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=ZoneInfo(ZONE))


@dataclass(frozen=True)
class Store:
    id: int
    name: str
    is_amazon: bool
    imported_at: datetime | None

    @classmethod
    def parse(cls, node: Node) -> "Store":
        is_amazon = "amazon" in node["marketplaceName"].text().lower()
        name, imported_at = node["storeName"].key(), _time(node["refreshDate"])
        return cls(required_id(node["storeId"]), name, is_amazon, imported_at)


@dataclass(frozen=True, kw_only=True)
class Record:
    """An order in ShipStation."""

    id: int
    number: str
    status: str
    held_until: date | None
    tag_ids: frozenset[int | None]
    store_id: int | None
    parent_id: int | None  # of the order that it was split from
    merged_ids: frozenset[int | None]  # of the orders that were merged into it

    @classmethod
    def parse(cls, node: Node) -> "Record":
        options, held_until = node["advancedOptions"], _time(node["holdUntilDate"])
        if not (status := node["orderStatus"].key().lower()):
            raise unreadable()
        return cls(
            id=required_id(node["orderId"]),
            number=node["orderNumber"].key(),
            status=status,
            held_until=held_until.date() if held_until else None,
            tag_ids=frozenset(map(identifier, node["tagIds"])),
            store_id=identifier(options["storeId"]),
            parent_id=identifier(options["parentId"]),
            merged_ids=frozenset(map(identifier, options["mergedIds"])),
        )
