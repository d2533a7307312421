"""What Amazon's rules for an acknowledgement need to know about a PO and its lines."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime

from sellerhub.spapi.vendor_shapes import Price, Quantity
from vendor_orders.line_values import LineAnswer

_NOTHING = LineAnswer()


@dataclass(frozen=True, kw_only=True)
class LineFacts:
    """What the rules need to know about one line. `Acknowledged` explains most of the fields."""

    key: str
    is_identified: bool
    ordered: Quantity
    backorder_allowed: bool
    price: Price
    is_book: bool
    has_list_price: bool
    effective: LineAnswer | None
    first_promised: int | None
    changed_since_answer: bool
    is_unconfirmed: bool
    is_from_vendor_central: bool = False
    shipped: LineAnswer = _NOTHING  # the parts of the answer that have shipped


@dataclass(frozen=True, kw_only=True)
class OrderFacts:
    """What the rules need to know about one PO."""

    is_closed: bool
    vendor_code: str
    is_acknowledged_unread: bool  # its state is Acknowledged, but its status is not read yet
    ordered_at: datetime | None
    window: tuple[date, date] | None
    lines: Sequence[LineFacts]  # without those that Amazon cancelled
    now: datetime
    today: date
    is_from_export: bool = False
    is_for_file: bool = False  # the answers go into a confirmation file, and never to the API

    @property
    def is_first(self) -> bool:
        return not any(line.effective for line in self.lines)
