"""What an app provides for one kind of write. It registers a sender in its `register.py`."""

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

# By whether the kind of write is urgent: the job that sends it, and the one that reads it back.
SEND_JOBS = {False: "outbox", True: "outbox-urgent"}
READ_BACK_JOBS = {False: "read-back", True: "read-back-urgent"}


class Stale(Problem):
    """The subject is no longer as the person saw it."""

    def __init__(self, reason: str, *, needs_person: bool = True) -> None:
        super().__init__(reason)
        self.needs_person = needs_person


class ChangedBeforeSending(Exception):
    """A subject changed while its request was being put together, and nothing was sent."""


@dataclass(frozen=True)
class Verdict:
    """What one read-back has found.

    `pending` and `withdrawn` are only for a request that SellerHub took back before Amazon had
    started on it: the first sends it again, and the second ends it.
    """

    state: State | None = None  # None: Amazon's record does not show it yet
    reason: str = ""
    findings: Mapping[str, str] = field(default_factory=dict)
    record_was_read: bool = True


@dataclass(frozen=True)
class Explanation:
    """A submission's state in words, and what the person who is looking at it should do."""

    label: str
    advice: str


@dataclass(frozen=True, kw_only=True)
class Resending:
    """For a kind of write whose absence Amazon's record can prove."""

    processing_time: timedelta  # only a read this long after sending proves anything
    # Why the stored record does not prove that Amazon lacks this one, or "" if it does.
    why_not: Callable[[Submission], str]
    # Submits the same again, under the rules of a new decision. Raises Problem if one objects.
    submit_again: Callable[[Submission, User], object]


@dataclass(frozen=True, kw_only=True)
class Sender:
    kind: str
    noun: str  # "The answer to PO {}"
    batch_size: int
    patience: timedelta  # how long Amazon's record may disagree
    link: Callable[[Subject], str]
    # Re-reads the subject from Amazon. Returns Amazon's record as the baseline, or raises Stale.
    prepare: Callable[[Run, Submission], Mapping[str, object]]
    # Locks the subjects of a batch against news and against people.
    lock: Callable[[Sequence[Submission]], object]
    # Raises Stale if anything that SellerHub knows speaks against sending. It runs inside the
    # transaction that claims the submission, and makes no network calls.
    verify: Callable[[Submission], None]
    # One request for all of them. Returns Amazon's reference.
    send: Callable[[Client, Sequence[Submission]], tuple[str, Reply]]
    check: Callable[[Run, Submission], Verdict]
    # Puts Amazon's complaints on the lines that they concern.
    locate: Callable[[Submission, Sequence[str]], Mapping[str, str]]
    # Those of the subjects that are past needing anything.
    closed: Callable[[Sequence[Subject]], set[Subject]]
    # Other words for a submission whose cause makes the usual ones for its state untrue.
    explain: Callable[[Submission], Explanation | None] = lambda _submission: None
    resending: Resending | None = None
    # After a restore: whether Amazon is still working on a write that the backup knows nothing of.
    has_unknown_write_under_way: Callable[[Run], bool] = lambda _run: False
    urgent: bool = False  # it is sent and read back in the urgent lane
    # How long re-reads may go on before the batch leaves, if not `sending.GATHER_SECONDS`.
    gather_seconds: float | None = None
    # Whether a refused request may be for one subject's sake, so that each is worth trying alone.
    splits_refused_batch: bool = True
    longest_wait_to_go: timedelta = timedelta(minutes=5)  # before an alert


SENDERS: dict[str, Sender] = {}


def register(*senders: Sender) -> None:
    SENDERS.update((sender.kind, sender) for sender in senders)


def kinds(*, urgent: bool) -> list[str]:
    return [sender.kind for sender in SENDERS.values() if sender.urgent == urgent]


def send_job(kind: str) -> str:
    return SEND_JOBS[SENDERS[kind].urgent]


def read_back_job(kind: str) -> str:
    return READ_BACK_JOBS[SENDERS[kind].urgent]
