"""Amazon's rules for a shipment notice, and what preflight says about one that breaks them."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

from sellerhub.errors import Problem


class Rule(IntEnum):
    ACCOUNT_MAY_SEND = 0  # our own
    ID_IS_UNUSED = 1
    ONE_DELIVERY = 2
    WITHIN_ACCEPTED = 3
    CARTONS_ADD_UP = 4
    DATES = 5
    SHIP_FROM_ADDRESS = 6
    CARRIER = 7
    BILL_OF_LADING = 8
    ARN = 9
    TRACKING_NUMBERS = 10
    PALLETS_OR_LOOSE = 11
    SSCCS = 12
    LOTS = 13
    IN_TIME = 14
    REPLACE = 15


@dataclass(frozen=True)
class Finding:
    rule: Rule
    text: str
    blocks: bool = True  # else it is a warning
    field: str = ""  # the shipment's field that would put it right
    link: tuple[str, str] | None = None  # the label and URL of a page that would


class BreaksRules(Problem):
    """The notice was not submitted."""

    def __init__(self, blockers: Iterable[Finding]) -> None:
        super().__init__(" ".join(one.text for one in blockers))
