"""Amazon's rules for an acknowledgement, and what preflight says about one that breaks them."""

from dataclasses import dataclass
from enum import IntEnum

from vendor_orders.line_values import LineAnswer


class Rule(IntEnum):
    """Amazon's rules for an acknowledgement. The values are their numbers in the manual."""

    PO_IS_OPEN = 1
    EVERY_LINE_IS_ANSWERED = 2
    AMENDMENT_RESTATES_LINE = 3
    LINE_IS_IDENTIFIED = 4
    AMOUNTS_ARE_WHOLE = 5
    AMOUNTS_ADD_UP = 6
    COST_IS_VALID = 7
    BACKORDER_IS_VALID = 8
    REJECTION_HAS_REASON = 9
    FIRST_REJECTION_IS_FINAL = 10
    WITHIN_24_HOURS = 11
    CHANGES_WITHIN_48_HOURS = 12
    DATE_IS_IN_WINDOW = 13


@dataclass(frozen=True)
class Finding:
    """A problem that blocks sending, or a warning."""

    rule: Rule | None  # None for SellerHub's own checks and notes
    line: str  # its key, or "" for the PO as a whole
    text: str
    field: str = ""
    blocks: bool = True

    @classmethod
    def note(cls, line: str, text: str) -> "Finding":
        """Something for a person to know, which breaks no rule and blocks nothing."""
        return cls(None, line, text, blocks=False)


@dataclass(frozen=True)
class Plan:
    """The result of a check."""

    answers: dict[str, LineAnswer]  # exactly what would be sent
    findings: list[Finding]

    @property
    def blockers(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.blocks]
