"""Reads a queue's dead letters: messages that SQS set aside after too many deliveries."""

import json
from collections.abc import Callable, Mapping

from notifications.models import Queue
from notifications.queues import drain, sqs
from sellerhub.errors import Problem


def queue_of(queue: Queue, attributes: Mapping[str, str]) -> Queue | None:
    """Return the queue's dead-letter queue as an unsaved Queue, or None if it has none."""
    arn = json.loads(attributes.get("RedrivePolicy") or "{}").get("deadLetterTargetArn")
    if not arn:
        return None
    return Queue(
        url=f"{queue.url.rstrip('/').rpartition('/')[0]}/{arn.rpartition(':')[2]}",
        region=queue.region,
        access_key_id=queue.access_key_id,
        sealed_secret_key=queue.sealed_secret_key,
    )


def pull_in(queue: Queue, *, between_batches: Callable[[], None] = lambda: None) -> int:
    """Move the dead letters into the inbox. Returns how many were new."""
    if not (dead := queue_of(queue, sqs.attributes(queue))):
        raise Problem(f"The queue {queue} has no dead-letter queue: there is nothing to pull in.")
    return drain.drain([dead], by_sync=True, between_batches=between_batches)
