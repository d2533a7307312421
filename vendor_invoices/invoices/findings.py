"""Amazon's rules for an invoice, and what preflight says about one that breaks them."""

from enum import IntEnum
from typing import NamedTuple


class Rule(IntEnum):
    ACCOUNT_MAY_SEND = 0  # our own
    CONFIRMED_AND_SHIPPED = 1
    NUMBER_IS_UNUSED = 2
    DATE = 3
    LINES = 4
    TOTAL = 5
    TAX = 6
    CHARGES_AND_ALLOWANCES = 7
    PARTIES = 8
    PAYMENT_TERMS = 9


class Finding(NamedTuple):
    rule: Rule
    text: str
    link: tuple[str, str] | None = None  # the label and URL of a page that would put it right
    blocks: bool = True  # else it is a warning
