"""Whether Amazon can deliver to a queue, and whether messages leave it."""

from collections.abc import Iterator, Mapping

from notifications import sqs
from notifications.models import Destination, Queue
from notifications.routing import eventbridge, policies, queues
from sellerhub.console.checkup import START_WORKER, from_problem
from sellerhub.console.registry import Finding
from sellerhub.errors import Problem
from sellerhub.ui.words import count

BACKLOG = 100
MEND = "Press Mend beside the queue on Connections, or run subscribe again."


def findings(queue: Queue) -> list[Finding]:
    found: list[Finding] = []
    try:
        attributes = sqs.attributes(queue)
        queues.require_usable(queue, attributes)
        for part in (_access, _flow):
            found += part(queue, attributes)
    except Problem as problem:
        found.append(from_problem(queue, problem))
    return found


def _access(queue: Queue, attributes: Mapping[str, str]) -> Iterator[Finding]:
    policy = attributes.get("Policy", "")
    if policies.allows(policy, policies.for_amazon(attributes["QueueArn"])):
        yield Finding(
            "ok", f"The queue {queue} is reachable and standard, and Amazon may send to it."
        )
    else:
        text = f"The policy of the queue {queue} does not let Amazon send, so nothing arrives."
        yield Finding("problem", text, MEND)
    for bridge in Destination.objects.filter(queue=queue, kind=Destination.Kind.EVENTBRIDGE):
        if eventbridge.is_connected(bridge.resource, queue, policy):
            yield Finding("ok", f"EventBridge forwards to the queue {queue}.")
        else:
            yield Finding("problem", f"EventBridge does not forward to the queue {queue}.", MEND)
    if advice := queues.key_advice(attributes):
        text = f"The queue {queue} is encrypted with a KMS key, whose policy SellerHub cannot see."
        yield Finding("warning", text, advice)


def _waiting(attributes: Mapping[str, str]) -> int:
    return int(attributes.get("ApproximateNumberOfMessages", 0))


def _flow(queue: Queue, attributes: Mapping[str, str]) -> Iterator[Finding]:
    if (waiting := _waiting(attributes)) > BACKLOG:
        yield Finding("warning", f"{waiting:,} messages wait in the queue {queue}.", START_WORKER)
    if (kept := int(attributes.get("MessageRetentionPeriod", 0))) < queues.RETENTION_SECONDS:
        days = f"{kept / 86400:.3g}"
        text = f"The queue {queue} keeps messages for {days} days; a longer outage loses them."
        yield Finding("warning", text, "Set its retention to 14 days in the AWS console.")
    dead = queues.dead_letters(queue, attributes)
    if dead and (letters := _waiting(sqs.attributes(dead))):
        yield Finding(
            "problem",
            f"The queue {queue} has set {count(letters, 'dead letter')} aside.",
            "Press Pull in dead letters on Connections, or run poll_queue --dead-letters.",
        )
