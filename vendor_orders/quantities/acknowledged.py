"""What is acknowledged on one PO line, by SellerHub or in Vendor Central. Makes no queries."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.utils import timezone

from sellerhub.outbox import states
from sellerhub.outbox.states import State
from sellerhub.spapi.vendor_shapes import eaches_per_unit
from vendor_orders.line_values import RECORD_WAIT, LineAnswer
from vendor_orders.models import Line
from vendor_orders.quantities.answers import SentAnswer
from vendor_orders.quantities.shipped import DepartureRow, Figure, Shipped

# Amazon has taken an answer in one of these states, so it has replaced the earlier ones.
_TAKEN = (State.CONFIRMED.value, State.UNVERIFIABLE.value)


def needs_answer(line: Line, our_revision: int) -> bool:
    """Whether the line is unanswered since Amazon last changed it.

    `our_revision` is the PO's revision at our last answer to the line, or 0.
    """
    return not line.is_cancelled and max(line.outside_revision, our_revision) < line.revision


def confirmed_eaches(line: Line) -> int | None:
    """What Amazon's record shows as accepted or backordered, capped at what is ordered now."""
    if line.record_accepted is None or line.record_accepted < 0:
        return None
    return line.eaches(min(line.record_accepted, max(line.amount or 0, 0)))


class LineRow(NamedTuple):
    """The fields of a Line that stock needs. Thousands of these load much faster than models."""

    pk: int | None  # None for a sum of lines
    asin: str
    vendor_product_id: str
    amount: int | None
    unit: str
    unit_size: int | None = None
    revision: int = 0
    eaches_before: int | None = None
    reordered_at: datetime | None = None
    outside_revision: int = 0
    outside_eaches: int | None = None
    outside_at: datetime | None = None
    record_answered: bool = False
    record_accepted: int | None = None
    received_eaches: int | None = None
    last_received_at: datetime | None = None
    asn_eaches: int | None = None
    asn_imported_at: datetime | None = None
    stated_gone_eaches: int | None = None
    stated_gone_by: datetime | None = None


@dataclass
class AcknowledgedEaches:
    """A line with our answers to it, and the eaches that stock must cover because of them.

    These figures keep counting an answer that is in doubt, because promising the same stock twice
    is worse than leaving some unused.
    """

    line: Line | LineRow
    sent: list[SentAnswer]  # oldest first; none that was refused or withdrawn
    departures: Sequence[DepartureRow] = field(default=(), kw_only=True)

    @property
    def shipped(self) -> Shipped:
        line = self.line
        exported = Figure(line.asn_eaches or 0, line.asn_imported_at)
        received = Figure(line.received_eaches or 0, line.last_received_at)
        stated = Figure(line.stated_gone_eaches or 0, line.stated_gone_by)
        return Shipped(self.departures, exported, received, stated)

    def is_replaced(self, answer: SentAnswer) -> bool:
        """Whether someone answered the line in Vendor Central after this answer was submitted."""
        return answer.submission.revision < self.line.outside_revision

    def current_in_eaches(self) -> list[SentAnswer]:
        """Our answers since the last one from Vendor Central, if their case size is known."""
        return [one for one in self.sent if one.case_size and not self.is_replaced(one)]

    def eaches_due(self, day: date) -> tuple[int, int]:
        """What is due by this day under the latest answer, and the most that Amazon may expect.

        The second is larger while an amendment that lowers the line is unconfirmed, since the
        earlier answer may still apply.
        """
        answers = self.current_in_eaches()
        if not answers:
            recorded = self._recorded_eaches()
            return recorded, recorded
        due = most = answers[-1].eaches_due(day)
        for answer in reversed(answers):
            most = max(most, answer.eaches_due(day))
            if answer.submission.state in _TAKEN:
                return due, most
        return due, max(most, self._vendor_central_eaches())

    def eaches_due_at(self, moment: datetime, state_changed_at: datetime | None) -> int | None:
        """What was due under the last answer sent by this past moment, or None if none was."""
        answers = [
            (sent_at, one.eaches_due(moment.date()))
            for one in self.sent
            if one.case_size and (sent_at := one.submission.sent_at) and sent_at <= moment
        ]
        if (answered_at := self.vendor_central_at(state_changed_at)) and answered_at <= moment:
            answers.append((answered_at, self._vendor_central_eaches()))
        return max(answers)[1] if answers else None

    def vendor_central_at(self, state_changed_at: datetime | None) -> datetime | None:
        """When the line was answered in Vendor Central. `state_changed_at` is the PO's."""
        return state_changed_at if self._is_record_unread else self.line.outside_at

    @property
    def _is_record_unread(self) -> bool:
        """Whether only the PO's state says that it is acknowledged, as when it came in a file."""
        return bool(self.line.outside_revision and not self.line.record_answered)

    def _recorded_eaches(self) -> int:
        """What Amazon's record has as accepted. If it gives no amount, assume the whole line."""
        line = self.line
        if 0 < line.outside_revision < line.revision and line.outside_eaches is not None:
            return line.outside_eaches  # the case size may have changed since
        size = eaches_per_unit(line.unit, line.unit_size) or 0
        if self._is_record_unread or (line.record_answered and line.record_accepted is None):
            return max(line.amount or 0, 0) * size
        return (line.record_accepted or 0) * size

    def _vendor_central_eaches(self) -> int:
        return self._recorded_eaches() if self._is_record_unread else self.line.outside_eaches or 0


@dataclass
class Acknowledged(AcknowledgedEaches):
    """Adds which answer applies, and its amounts. Amazon's record is stored on the line itself."""

    line: Line

    # Which answer applies

    @property
    def latest(self) -> SentAnswer | None:
        return self.sent[-1] if self.sent else None

    @property
    def current(self) -> SentAnswer | None:
        """Our latest answer, unless one from Vendor Central has replaced it."""
        latest = self.latest
        return latest if latest and not self.is_replaced(latest) else None

    @property
    def is_unconfirmed(self) -> bool:
        """Whether our current answer was sent, and Amazon's record does not show it yet."""
        current = self.current
        if current and current.submission.state == State.SUPERSEDED:
            return not self.line.record.shows(current.values)
        return bool(current and current.submission.state in states.UNCONFIRMED)

    @property
    def answered_revision(self) -> int:
        """The PO's revision at the line's last answer, whoever gave it, or 0."""
        return max(self.line.outside_revision, self._our_revision)

    @property
    def changed_since_answer(self) -> bool:
        return 0 < self.answered_revision < self.line.revision

    @property
    def needs_answer(self) -> bool:
        return needs_answer(self.line, self._our_revision)

    @property
    def _our_revision(self) -> int:
        return self.sent[-1].submission.revision if self.sent else 0

    # What Amazon has, as amounts in the line's own unit

    @cached_property
    def effective(self) -> LineAnswer | None:
        """The answer that Amazon has or is about to get: ours, or else the one in its record."""
        if self.current and self._is_assumed_at_amazon(self.current):
            return self.current.values
        record = self.line.record
        if not record.answered:
            return None
        accepted, rejected = record.accepted or 0, record.known_rejected
        if rejected is None:
            rejected = (self.line.amount or 0) - accepted
        return LineAnswer(accepted=accepted, rejected=max(rejected, 0), cost=self.line.cost)

    @property
    def effective_in_current_unit(self) -> LineAnswer | None:
        """The effective answer, allowing for a new case size. None if its amounts are unknown.

        Amazon may change the case size after an answer. What was promised is the eaches, so they
        are counted again in whole cases of the new size.
        """
        answer, size = self.effective, self.line.ordered.eaches_per_unit
        if not answer or not size or not self.changed_since_answer:
            return answer
        if not self.current:
            return self._vendor_central_answer(size)
        size_then = self.current.case_size or size
        accepted, promised, total = (
            amount * size_then // size
            for amount in (answer.accepted, answer.promised, answer.total)
        )
        return replace(
            answer,
            accepted=accepted,
            backordered=promised - accepted,
            rejected=total - promised,
            cost=self.cost,
        )

    @property
    def cost(self) -> Decimal | None:
        """The cost that we acknowledged for the line's present case size, or else the PO's."""
        answer = self.current
        if answer and answer.values.cost and answer.case_size == self.line.ordered.eaches_per_unit:
            return answer.values.cost
        return self.line.cost

    @property
    def first_promised(self) -> int | None:
        """What the first answer accepted or backordered. Amazon treats 0 as a final rejection."""
        if self.line.record_answered:
            return self.line.record_first_accepted
        if self.sent and self._is_assumed_at_amazon(self.sent[0]):
            return self.sent[0].values.promised
        return self.effective.promised if self.effective else None

    def _is_assumed_at_amazon(self, answer: SentAnswer) -> bool:
        """False only for an answer in doubt that Amazon's record has had time to show."""
        state, sent_at = answer.submission.state, answer.submission.sent_at
        if state not in (*states.IN_DOUBT, State.SUPERSEDED):
            return True
        is_recent = sent_at is not None and timezone.now() - sent_at < RECORD_WAIT
        return is_recent or self.line.record.shows(answer.values)

    def _vendor_central_answer(self, size: int) -> LineAnswer | None:
        line = self.line
        recorded = line.eaches(line.record_accepted)
        accepted = recorded if line.outside_eaches is None else line.outside_eaches
        if accepted is None:
            return None
        rejected = line.record.known_rejected
        if rejected is None or (rejected and accepted != recorded):
            # The record omits it, or has it in the old unit: take the rest of the original order.
            ordered = line.ordered.eaches if line.eaches_before is None else line.eaches_before
            rejected = max((ordered or 0) // size - accepted // size, 0)
        return LineAnswer(accepted=accepted // size, rejected=rejected, cost=line.cost)
