"""What an app provides for one kind of write. It registers a sender in `AppConfig.ready()`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta

from sellerhub.errors import Problem
from sellerhub.jobs.leases import Run
from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State
from sellerhub.spapi.client import Client
from sellerhub.spapi.transport import Reply
from sellerhub.staff.subjects import Subject


class Stale(Problem):
    """The subject is no longer as the person saw it."""

    def __init__(self, reason: str, *, needs_person: bool = True) -> None:
        super().__init__(reason)
        self.needs_person = needs_person


@dataclass(frozen=True)
class Verdict:
    state: State | None = None  # None: Amazon's record does not show it yet
    reason: str = ""
    findings: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Sender:
    kind: str
    noun: str  # "The answer to PO {}"
    batch_size: int
    patience: timedelta  # how long Amazon's record may disagree
    link: Callable[[Subject], str]
    # Re-reads the subject. Returns Amazon's record as the baseline, or raises Stale.
    prepare: Callable[[Run, Submission], Mapping[str, object]]
    # One request for all of them. Returns Amazon's reference.
    send: Callable[[Client, Sequence[Submission]], tuple[str, Reply]]
    check: Callable[[Run, Submission], Verdict]
    # Puts Amazon's complaints on the lines that they concern.
    locate: Callable[[Submission, Sequence[str]], Mapping[str, str]]
    # Those of the subjects that are past needing anything.
    closed: Callable[[Sequence[Subject]], set[Subject]]
    # How long re-reads may go on before the batch leaves, if not `sending.GATHER_SECONDS`.
    gather_seconds: float | None = None
    # Whether a refused request may be for one subject's sake, so that each is worth trying alone.
    splits_refused_batch: bool = True
    longest_wait_to_go: timedelta = timedelta(minutes=5)  # before an alert


SENDERS: dict[str, Sender] = {}


def register(sender: Sender) -> None:
    SENDERS[sender.kind] = sender
