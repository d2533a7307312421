"""Finds the submissions in doubt that Amazon's record proves missing, and sends them again."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import transaction
from django.utils import timezone

from sellerhub.bulk import in_turns
from sellerhub.errors import Problem
from sellerhub.outbox import actions, alerts, readback, states
from sellerhub.outbox.models import Submission, SubmissionQuerySet, has_successor
from sellerhub.outbox.senders import SENDERS
from sellerhub.staff.models import User

# A read-back older than this is not enough evidence to send again.
READ_VALID_FOR = timedelta(minutes=30)
CANNOT_BE_PROVED = "Amazon's record cannot prove that it is missing."
READ_FIRST = "Amazon's record has to be read again first."


@dataclass(frozen=True)
class Doubt:
    """A submission in doubt (`unknown` or `differs`), and what prevents sending it again now."""

    submission: Submission
    obstacle: str = ""  # why a user has to decide about it on its own page
    processing_until: datetime | None = None  # Amazon may still be working on it
    is_unread: bool = False  # Amazon's record has not been read lately

    @property
    def is_missing(self) -> bool:
        return not (self.obstacle or self.processing_until or self.is_unread)

    @property
    def is_being_read(self) -> bool:
        return self.is_unread and self.submission.next_step_at <= timezone.now()

    @property
    def why_not_resent(self) -> str:
        """What the page says about a submission that is not proved missing."""
        if self.obstacle:
            return f"{self.obstacle} Open it to decide."
        if self.processing_until:
            return "Amazon may still be processing it."
        return "Amazon's record is being read." if self.is_being_read else READ_FIRST

    @property
    def title(self) -> str:
        return SENDERS[self.submission.kind].noun.format(self.submission.subject_key)

    @property
    def link(self) -> str:
        return SENDERS[self.submission.kind].link(self.submission.subject)


def in_doubt() -> SubmissionQuerySet:
    """Return the submissions in doubt that have not been sent again or dismissed."""
    rows = Submission.objects.filter(~has_successor(), state__in=states.IN_DOUBT, dismissed_at=None)
    return rows.select_related("account").order_by("pk")


def assess(submission: Submission) -> Doubt:
    """Decide from the last read-back whether it can be sent again. Makes no network calls."""
    resending, now = SENDERS[submission.kind].resending, timezone.now()
    if not resending:
        return Doubt(submission, obstacle=CANNOT_BE_PROVED)
    if obstacle := resending.why_not(submission):
        return Doubt(submission, obstacle=obstacle)
    processed_at = (submission.sent_at or now) + resending.processing_time
    if processed_at > now:
        return Doubt(submission, processing_until=processed_at)
    read_at = submission.read_back_at
    return Doubt(
        submission, is_unread=not read_at or read_at < max(processed_at, now - READ_VALID_FOR)
    )


@transaction.atomic
def read_again() -> int:
    """Schedule a new read-back of every submission in doubt, and return how many there are."""
    in_doubt().update(read_back_at=None)
    return readback.schedule_now(in_doubt())


def send_again(pks: Collection[int], *, user: User) -> tuple[int, list[str]]:
    """Submit again those proved missing. Return how many were, and why the others were not."""
    submitted, problems = 0, []
    for submission in in_turns(in_doubt().filter(pk__in=pks)):
        doubt, resending = assess(submission), SENDERS[submission.kind].resending
        try:
            if not (resending and doubt.is_missing):
                raise Problem(doubt.obstacle or READ_FIRST)
            resending.submit_again(submission, user)
            submitted += 1
        except actions.AlreadySubmitted:
            pass  # already sent again, by a double click or another user
        except Problem as problem:
            problems.append(f"{doubt.title} was not sent again. {problem}")
    alerts.refresh()
    return submitted, problems
