"""An answer to one line, and Amazon's record of it. Amounts are in the line's own unit."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal

from django.db import models

FIRST_ANSWER_WITHIN = timedelta(hours=24)
CHANGES_WITHIN = timedelta(hours=48)
RECORD_WAIT = timedelta(minutes=30)  # for Amazon's record to show an acknowledgement


class Reason(models.TextChoices):
    UNAVAILABLE = "TemporarilyUnavailable", "Out of stock for now"
    INVALID = "InvalidProductIdentifier", "Not our product"
    OBSOLETE = "ObsoleteProduct", "Discontinued"


@dataclass(frozen=True, kw_only=True)
class LineAnswer:
    """How much of one line is accepted, backordered and rejected."""

    accepted: int = 0
    accepted_on: date | None = None
    backordered: int = 0
    backordered_on: date | None = None
    rejected: int = 0
    reason: str = ""
    cost: Decimal | None = None  # None means the PO's own cost

    @property
    def promised(self) -> int:
        return self.accepted + self.backordered

    @property
    def reason_in_words(self) -> str:
        return str(Reason(self.reason).label) if self.reason else ""

    @property
    def total(self) -> int:
        return self.promised + self.rejected

    def __str__(self) -> str:
        day = self.backordered_on
        parts = (
            (self.accepted, "accepted"),
            (self.backordered, f"backordered to {day.day} {day:%b %Y}" if day else "backordered"),
            (self.rejected, f"rejected ({self.reason_in_words.lower() or 'no reason'})"),
        )
        return ", ".join(f"{amount:,} {what}" for amount, what in parts if amount) or "nothing"


@dataclass(frozen=True, kw_only=True)
class Record:
    """Amazon's record of a line. It shows backorders as accepted, and has no dates."""

    answered: bool = False
    accepted: int | None = None
    rejected: int | None = None
    fully_accepted: bool = False  # its status reads ACCEPTED
    entries: int = 0
    newest_at: datetime | None = None
    first_accepted: int | None = None

    @property
    def known_rejected(self) -> int | None:
        """The rejected amount, or None if Amazon omits it and the status does not imply it."""
        return 0 if self.rejected is None and self.fully_accepted else self.rejected

    def shows(self, answer: LineAnswer) -> bool:
        """Whether the record agrees with this answer, as far as it can tell."""
        rejected_agrees = self.known_rejected in (None, answer.rejected)
        return self.answered and self.accepted == answer.promised and rejected_agrees

    def has_entry_since(self, earlier: "Record") -> bool:
        """Whether Amazon has logged an acknowledgement of the line since the earlier record."""
        if self.newest_at and earlier.newest_at and self.newest_at != earlier.newest_at:
            return self.newest_at > earlier.newest_at
        return self.entries > earlier.entries

    def __str__(self) -> str:
        if not self.answered:
            return "no answer"
        parts = ((self.accepted, "accepted"), (self.rejected, "rejected"))
        words = [f"{amount:,} {what}" for amount, what in parts if amount]
        return ", ".join(words) or ("nothing accepted" if self.accepted == 0 else "an answer")
