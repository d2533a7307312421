"""The notices that were submitted for one shipment, and what Amazon has as a result."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from sellerhub.bulk import Among
from sellerhub.outbox import states
from sellerhub.outbox.models import NO_PREVIOUS, Submission
from sellerhub.outbox.states import State
from sellerhub.subjects import Subject
from vendor_shipments.models import SUBJECT_KIND

KIND = "shipment_notice"
# Amazon took the request, and has reported no failure.
TAKEN = (State.SENT, State.CONFIRMED, State.UNVERIFIABLE)


@dataclass(frozen=True)
class History:
    submissions: Sequence[Submission]  # oldest first

    @property
    def last(self) -> Submission | None:
        return self.submissions[-1] if self.submissions else None

    @property
    def previous(self) -> int:
        """What the next submission follows."""
        return self.last.pk if self.last else NO_PREVIOUS

    @property
    def taken(self) -> list[Submission]:
        """Those that Amazon took. If there is one, the next notice is a Replace."""
        return [one for one in self.submissions if one.state in TAKEN]

    @property
    def maybe_taken(self) -> list[Submission]:
        """Those that Amazon took, that are being sent, or whose reply was lost."""
        return [one for one in self.submissions if one.state not in states.VOID]

    def before(self, submission: Submission) -> "History":
        return History([one for one in self.submissions if one.pk < submission.pk])


def of_all(subjects: Collection[Subject]) -> dict[Subject, History]:
    keys = Among("subject_key", [one.key for one in subjects])
    found = defaultdict(list)
    rows = Submission.objects.filter(keys, subject_kind=SUBJECT_KIND).defer("payload")
    for one in rows.order_by("pk"):
        found[one.subject].append(one)
    return {subject: History(found[subject]) for subject in subjects}


def eaches_in(submission: Submission) -> dict[int, int]:
    """By line id, the eaches that a notice states."""
    return {int(pk): eaches for pk, eaches in submission.payload["eaches"].items()}
