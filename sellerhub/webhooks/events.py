"""How an app declares its events and emits them.

Emitting stores a message for each webhook that wants the event. Do it in the transaction of the
change that it reports, so that both are committed or neither is.
"""

import itertools
import json
import uuid
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from datetime import UTC, datetime, timedelta
from functools import partial

from django.core.serializers.json import DjangoJSONEncoder
from django.utils import timezone

from sellerhub import bulk, scope
from sellerhub.accounts.models import Account
from sellerhub.bulk import Among
from sellerhub.imports.staging import Stage
from sellerhub.jobs import leases
from sellerhub.outbox import models as outbox
from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State
from sellerhub.subjects import columns
from sellerhub.webhooks import topics
from sellerhub.webhooks.models import Delivery, Webhook
from sellerhub.webhooks.topics import TOPICS, Topic
from sellerhub.webhooks.topics import Event as Event

# A message's sequence number is the count of ticks since the epoch, or else one more than the last.
SEQUENCE_EPOCH, SEQUENCE_TICK = datetime(2026, 1, 1, tzinfo=UTC), timedelta(milliseconds=100)


def register(name: str, label: str, *, backlog: Callable[[], Iterable[Event]] = tuple) -> None:
    """Declare a type of event, which a webhook can then choose."""
    topics.register(Topic(name=name, label=label, types=(name,), backlog=backlog))


def subscribers(name: str) -> list[Webhook]:
    """The webhooks that take this topic."""
    return [one for one in Webhook.objects.order_by("pk") if name in one.topics]


@scope.everything()
def emit(name: str, events: Iterable[Event]) -> None:
    """Queue these events of one topic. `events` is read only if some webhook takes the topic."""
    webhooks = subscribers(name)
    if not webhooks or not (happened := list(events)):
        return
    topic = TOPICS[name]
    if topic.latest_only:
        subjects = {event.subject for event in happened}
        waiting = Delivery.objects.waiting().filter(_about_keys(happened), event__in=topic.types)
        outdated = [one.pk for one in waiting if one.subject in subjects]
        waiting.filter(Among("pk", outdated)).update(state=Delivery.State.REPLACED)
    queue(topic, webhooks, happened)


def emit_when(
    name: str,
    *,
    kind: str,
    states: Collection[State],
    describe: Callable[[Sequence[Submission]], Iterable[Event]],
) -> None:
    """Emit whenever submissions of this kind enter one of `states` from some other state."""

    def on_move(moved: Sequence[Submission]) -> None:
        def described() -> Iterable[Event]:
            yield from describe(entered)

        if entered := [one for one in moved if one.kind == kind and one.state not in states]:
            emit(name, described())

    for state in states:
        outbox.ON_MOVE.setdefault(state, []).append(on_move)


def queue(topic: Topic, webhooks: Sequence[Webhook], events: Sequence[Event]) -> None:
    """Store a message for each of these webhooks about each event in an account that it takes."""
    bulk.write(Delivery, _messages(topic, webhooks, events))
    leases.wake(topic.stream.job)


@scope.everything()
def stage_all(stage: Stage, news: Mapping[str, Sequence[Event]]) -> None:
    """Like `emit`, for an import: these events, by topic, are queued when it is published."""
    last = 0
    for name, happened in news.items():
        if happened and (webhooks := subscribers(name)):
            rows = _messages(TOPICS[name], webhooks, happened, after=last)
            last = rows[-1]["data"]["sequence"] if rows else last
            stage.insert(Delivery, rows)
            stage.when_published(partial(leases.wake, TOPICS[name].stream.job))


def _messages(
    topic: Topic, webhooks: Sequence[Webhook], events: Sequence[Event], *, after: int = 0
) -> list[bulk.Row]:
    """The messages' rows. Their sequence numbers are all above `after`."""
    names = dict(Account.objects.values_list("pk", "name"))
    allowed = set(Webhook.accounts.through.objects.values_list("webhook", "account"))
    plain = json.loads(json.dumps([event.data for event in events], cls=DjangoJSONEncoder))
    sequence = itertools.count(max(_next_sequence(topic, events), after + 1))
    return [
        {
            "webhook_id": webhook.pk,
            **columns(event.subject),
            "job": topic.stream.job,
            "message_id": uuid.uuid4().hex,
            "event": event.type or topic.name,
            "data": {
                "account": names.get(event.subject.account_id or 0),
                **data,
                "sequence": next(sequence),
            },
        }
        for webhook in webhooks
        for event, data in zip(events, plain, strict=True)
        if webhook.sees_all_accounts or (webhook.pk, event.subject.account_id) in allowed
        # An alert that a webhook is failing would only add to that webhook's failures.
        if event.subject != webhook.subject
    ]


def _about_keys(events: Sequence[Event]) -> Among:
    return Among("subject_key", [event.subject.key for event in events])


def _next_sequence(topic: Topic, events: Sequence[Event]) -> int:
    """Return the next sequence number. It follows the clock, as a restore rewinds counters.

    The newest row need not have the highest number, since two transactions can queue at once. So
    the earlier messages about these subjects count too. Each stream counts apart, or a flood of
    other events would push the numbers of holds ahead of the clock.
    """
    job, rows = topic.stream.job, Delivery.objects.only("job", "data")
    theirs = [one for one in rows.filter(_about_keys(events)) if one.job == job]
    earlier: list[Delivery] = [*rows.filter(job=job).order_by("-pk")[:1], *theirs]
    ticks = (timezone.now() - SEQUENCE_EPOCH) // SEQUENCE_TICK
    return max([ticks, 1, *(one.sequence + 1 for one in earlier)])
