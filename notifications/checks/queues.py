"""Checks that Amazon can deliver to a queue, and that its messages are being read."""

from collections.abc import Iterator, Mapping
from typing import Literal

from notifications.models import Destination, Queue
from notifications.queues import sqs
from notifications.routing import dead_letters, eventbridge, policies, queue_access, queues
from sellerhub.dashboard.checkup import START_WORKER, FixableFinding
from sellerhub.dashboard.registry import Finding
from sellerhub.ui.words import count

LARGEST_NORMAL_BACKLOG = 100
REPAIR = "Press Repair on the queue's page."


def findings(queue: Queue) -> Iterator[Finding]:
    """Check a queue at AWS. Raises Problem as soon as a call to AWS fails."""
    attributes = sqs.attributes(queue)
    queues.require_usable(queue, attributes)
    yield from _access_findings(queue, attributes)
    yield from _backlog_findings(queue, attributes)


def _trouble(
    queue: Queue, level: Literal["warning", "problem"], text: str, fix: str
) -> FixableFinding:
    return FixableFinding(level, text, fix, queue.get_absolute_url())


def _access_findings(queue: Queue, attributes: Mapping[str, str]) -> Iterator[Finding]:
    policy = queue_access.policy_in_force(queue, attributes)
    if policies.allows(policy, policies.for_amazon(attributes["QueueArn"])):
        yield Finding(
            "ok", f"The queue {queue} is reachable and standard, and Amazon may send to it."
        )
    else:
        text = f"The policy of the queue {queue} does not let Amazon send, so nothing arrives."
        yield _trouble(queue, "problem", text, REPAIR)
    for bridge in Destination.objects.filter(queue=queue, kind=Destination.Kind.EVENTBRIDGE):
        if eventbridge.is_connected(bridge.resource, queue, policy):
            yield Finding("ok", f"EventBridge forwards to the queue {queue}.")
        else:
            yield _trouble(
                queue, "problem", f"EventBridge does not forward to the queue {queue}.", REPAIR
            )
    if advice := queues.key_advice(attributes):
        text = f"The queue {queue} is encrypted with a KMS key, whose policy SellerHub cannot see."
        yield Finding("warning", text, advice)


def _waiting(attributes: Mapping[str, str]) -> int:
    return int(attributes.get("ApproximateNumberOfMessages", 0))


def _backlog_findings(queue: Queue, attributes: Mapping[str, str]) -> Iterator[Finding]:
    if (waiting := _waiting(attributes)) > LARGEST_NORMAL_BACKLOG:
        yield Finding("warning", f"{waiting:,} messages wait in the queue {queue}.", START_WORKER)
    if (kept := queues.retention_of(attributes)) < queues.RETENTION_SECONDS:
        days = f"{kept / 86400:.3g}"
        text = f"The queue {queue} keeps messages for {days} days; a longer outage loses them."
        fix = "Press Repair on the queue's page, which sets 14 days. That takes up to 15 minutes."
        yield _trouble(queue, "warning", text, fix)
    dead = dead_letters.queue_of(queue, attributes)
    if dead and (letters := _waiting(sqs.attributes(dead))):
        yield _trouble(
            queue,
            "problem",
            f"The queue {queue} has set {count(letters, 'dead letter')} aside.",
            "Press Pull in dead letters on its page.",
        )
