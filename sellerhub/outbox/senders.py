"""The Sender interface, which an app implements for each kind of write to Amazon.

The app registers its senders in its `register.py`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta

from sellerhub.errors import Problem
from sellerhub.http import Reply
from sellerhub.jobs.leases import Run
from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State
from sellerhub.spapi.client import Client
from sellerhub.staff.models import User
from sellerhub.subjects import Subject

# The names of the sending and read-back jobs, keyed by whether the kind of write is urgent.
SEND_JOBS = {False: "outbox", True: "outbox-urgent"}
READ_BACK_JOBS = {False: "read-back", True: "read-back-urgent"}


class Stale(Problem):
    """The subject has changed since the user saw it, so the submission must not be sent."""

    def __init__(self, reason: str, *, needs_person: bool = True) -> None:
        super().__init__(reason)
        self.needs_person = needs_person


class ChangedBeforeSending(Exception):
    """A subject changed while its request was being put together, and nothing was sent."""


@dataclass(frozen=True)
class Verdict:
    """The result of one read-back.

    `pending` and `withdrawn` are only for a request that SellerHub cancelled before Amazon started
    on it: `pending` sends it again, and `withdrawn` ends it.
    """

    state: State | None = None  # None: Amazon's record does not show it yet
    reason: str = ""
    findings: Mapping[str, str] = field(default_factory=dict)
    record_was_read: bool = True


@dataclass(frozen=True)
class Explanation:
    """The label for a submission's state, and advice on what to do."""

    label: str
    advice: str


@dataclass(frozen=True, kw_only=True)
class Resending:
    """How to resend a kind of write, if Amazon's record can prove that it never arrived."""

    processing_time: timedelta  # only a read this long after sending proves anything
    # Why the stored record does not prove that Amazon lacks this one, or "" if it does.
    why_not: Callable[[Submission], str]
    # Submits the same content again, with all the checks of a new submission. Raises Problem if one
    # fails.
    submit_again: Callable[[Submission, User], object]


@dataclass(frozen=True, kw_only=True)
class Sender:
    kind: str
    noun: str  # such as "The acknowledgement of PO {}"
    batch_size: int
    confirm_within: timedelta  # how long Amazon's record may disagree before the state is `differs`
    link: Callable[[Subject], str]
    # Re-reads the subject from Amazon. Returns Amazon's record as the baseline, or raises Stale.
    prepare: Callable[[Run, Submission], Mapping[str, object]]
    # Locks the batch's subjects, so that neither incoming data nor a user can change them.
    lock: Callable[[Sequence[Submission]], object]
    # Raises Stale if the stored data shows that the submission should no longer be sent. It runs
    # inside the transaction that claims the submission, and makes no network calls.
    verify: Callable[[Submission], None]
    # Sends the batch in one request. Returns Amazon's reference and the reply.
    send: Callable[[Client, Sequence[Submission]], tuple[str, Reply]]
    # Reads Amazon's record, and compares it with what was sent.
    check: Callable[[Run, Submission], Verdict]
    # Assigns Amazon's error messages to the lines that they concern.
    locate: Callable[[Submission, Sequence[str]], Mapping[str, str]] = lambda _one, _messages: {}
    # Returns the subjects for which nothing more can or need be sent.
    closed: Callable[[Sequence[Subject]], set[Subject]]
    # Returns a special explanation where the usual one for the submission's state would be wrong.
    explain: Callable[[Submission], Explanation | None] = lambda _submission: None
    resending: Resending | None = None
    # How long after sending an `unverifiable` one is still read back, if the result can be late.
    follow_for: timedelta | None = None
    # After a restore: whether Amazon is still processing a write that is not in the backup.
    has_unknown_write_under_way: Callable[[Run], bool] = lambda _run: False
    urgent: bool = False  # it is sent and read back in the urgent lane
    # How long to spend re-reading subjects for one batch. The default is `sending.GATHER_SECONDS`.
    gather_seconds: float | None = None
    # Whether to retry each submission alone when Amazon refuses a batch, since one of them may be
    # the cause.
    splits_refused_batch: bool = True
    # how long one may stay `pending` before an alert opens
    alert_after: timedelta = timedelta(minutes=5)


SENDERS: dict[str, Sender] = {}


def register(*senders: Sender) -> None:
    SENDERS.update((sender.kind, sender) for sender in senders)


def kinds(*, urgent: bool) -> list[str]:
    return [sender.kind for sender in SENDERS.values() if sender.urgent == urgent]


def send_job(kind: str) -> str:
    return SEND_JOBS[SENDERS[kind].urgent]


def read_back_job(kind: str) -> str:
    return READ_BACK_JOBS[SENDERS[kind].urgent]
