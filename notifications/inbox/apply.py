"""The second step of ingest: run each type's handlers, then record each message's state."""

import logging
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from django.db import transaction
from django.db.models import Case, F, IntegerField, QuerySet, Value, When

from notifications import catalogue, envelope
from notifications.envelope import Envelope
from notifications.inbox import secret_rotation
from notifications.inbox.match_account import Matcher
from notifications.inbox.sources import SOURCES
from notifications.models import Notification
from sellerhub import bulk, scope
from sellerhub.bulk import Among
from sellerhub.db import TRANSIENT_ERRORS
from sellerhub.errors import Problem, describe_bug
from sellerhub.lenient_json import Node
from sellerhub.text import clean

logger = logging.getLogger(__name__)

State = Notification.State
BATCH_SIZE = 1000


@dataclass(frozen=True)
class Message:
    """A notification that has been matched to its account, as handlers receive it."""

    pk: int
    account_id: int
    envelope: Envelope

    @property
    def content(self) -> Node:
        return catalogue.kind_of(self.envelope.type).content(self.envelope.payload)


# A handler gets a whole batch, in a transaction, and must be safe to run on a message twice.
Handler = Callable[[Sequence[Message]], None]
HANDLERS: dict[str, list[Handler]] = defaultdict(list)


def register(handler: Handler, *types: str) -> None:
    """Have the handler called for every notification of these types."""
    for name in types:
        HANDLERS[name].append(handler)


@scope.everything()  # a replay must give the same result whoever asks for it
def apply(ids: Sequence[int], envelopes: Mapping[int, Envelope] | None = None) -> None:
    """Apply those of these notifications that are pending.

    A batch that fails is halved until only the bad message is marked as failed. A transient
    database error is raised instead, and leaves the messages pending.
    """
    if not ids:
        return
    try:
        envelopes = _with_stored_bodies(ids, envelopes or {})
        with transaction.atomic():
            _apply_batch(ids, envelopes)
        return
    except TRANSIENT_ERRORS:
        raise
    except Exception as error:
        if len(ids) == 1:
            _mark_failed(ids[0], error)
            return
    for half in (ids[: len(ids) // 2], ids[len(ids) // 2 :]):
        apply(half, envelopes)


def batches(queryset: QuerySet[Notification]) -> Iterator[list[int]]:
    """Yield the queryset's primary keys in order, a batch at a time."""
    return bulk.id_batches(queryset, BATCH_SIZE)


def apply_pending(*, between_batches: Callable[[], None] = lambda: None) -> None:
    for ids in bulk.in_turns(batches(Notification.objects.filter(state=State.PENDING))):
        between_batches()
        apply(ids)


def _rows(pks: Collection[int]) -> QuerySet[Notification]:
    return Notification.objects.filter(Among("pk", pks)).order_by("pk")


def _with_stored_bodies(
    ids: Sequence[int], envelopes: Mapping[int, Envelope]
) -> Mapping[int, Envelope]:
    """Add the envelopes that are missing. Parsing is slow, so it is done outside the lock."""
    if not (unread := set(ids) - envelopes.keys()):
        return envelopes
    return dict(envelopes) | {
        row.pk: envelope.read(row.text)
        for row in _rows(unread).only("state", "source", "body")
        if row.state == State.PENDING and row.source not in SOURCES
    }


def _apply_batch(ids: Sequence[int], envelopes: Mapping[int, Envelope]) -> None:
    locked = _rows(ids).select_for_update(no_key=True)
    by_source: dict[str, dict[int, int | None]] = defaultdict(dict)
    for pk, state, name, account_id in locked.values_list("pk", "state", "source", "account"):
        if state == State.PENDING:
            by_source[name][pk] = account_id
    for name, accounts in sorted(by_source.items()):
        if source := SOURCES.get(name):
            source.apply(list(_rows(accounts)))
            _rows(accounts).update(state=State.APPLIED, problem="")
            continue
        # A message that became pending after the bodies were read is left for the next round.
        _apply_amazon_messages({pk: envelopes[pk] for pk in accounts if pk in envelopes}, accounts)


def _apply_amazon_messages(envelopes: dict[int, Envelope], accounts: dict[int, int | None]) -> None:
    """Match Amazon's messages to their accounts, run the handlers, and save the states."""
    matcher = Matcher(envelopes.values())
    work: dict[Handler, list[Message]] = defaultdict(list)
    owners: dict[int, list[int]] = defaultdict(list)
    unmatched = []
    for pk, read in envelopes.items():
        # These two types are about the app, so they have no account.
        if read.type in (secret_rotation.TYPE, secret_rotation.EXPIRY_TYPE):
            secret_rotation.note_expiry(read)
        elif account_id := accounts[pk] or matcher.account_id(read):
            owners[account_id].append(pk)
            for handler in HANDLERS.get(catalogue.kind_of(read.type).name, ()):
                work[handler].append(Message(pk, account_id, read))
        else:
            unmatched.append(pk)
    for handler, messages in work.items():
        handler(messages)
    _rows(envelopes).update(
        problem="",
        state=Case(
            When(Among("pk", unmatched), then=Value(State.UNMATCHED)), default=Value(State.APPLIED)
        ),
        account=Case(
            *(When(Among("pk", pks), then=Value(owner)) for owner, pks in owners.items()),
            default=F("account"),
            output_field=IntegerField(),
        ),
    )


def _mark_failed(pk: int, error: Exception) -> None:
    if isinstance(error, Problem | envelope.Unreadable):
        problem = str(error)
    else:
        logger.error("Applying notification %s failed", pk, exc_info=error)
        problem = describe_bug(error)
    Notification.objects.filter(pk=pk, state=State.PENDING).update(
        state=State.FAILED, problem=clean(problem)
    )
