"""One payment as a file states it."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal


@dataclass(frozen=True)
class Item:
    reference: str
    amount: Decimal
    dated: date | None = None
    description: str = ""
    allowed: Decimal = Decimal()  # the discount taken and the tax withheld
    remaining: Decimal = Decimal()


@dataclass(frozen=True)
class Advice:
    number: str
    paid_on: date
    currency: str
    total: Decimal
    items: list[Item] = field(default_factory=list)
    is_void: bool = False
