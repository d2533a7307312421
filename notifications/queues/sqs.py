"""Receiving from and deleting in one SQS queue."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any
from urllib.parse import urlsplit

from notifications.models import Queue
from notifications.queues import aws
from sellerhub.accounts import vault
from sellerhub.bulk import batches
from sellerhub.errors import Problem

logger = logging.getLogger(__name__)

MOST_PER_CALL = 10
DELETE_TRIES = 3
DEADLINE_SECONDS = 20.0  # for a receive, on top of its long poll, and for a delete
NO_FIFO = "Amazon delivers to standard queues only, and this is a FIFO queue: use a standard one."


@dataclass(frozen=True)
class Received:
    body: str
    receipt: str


def check_url(url: str) -> str:
    """Return the trimmed URL, or raise Problem if it cannot be a standard queue's."""
    url = url.strip()
    try:
        parts = urlsplit(url)
        is_url = parts.scheme in ("http", "https") and bool(parts.path.strip("/"))
    except ValueError:
        is_url = False
    if not is_url or not url.isprintable() or len(url) > 500:
        raise Problem(
            f"{url!r} is not a queue URL: "
            "write it like https://sqs.us-east-1.amazonaws.com/123456789012/name."
        )
    if url.endswith(".fifo"):
        raise Problem(NO_FIFO)
    return url


def keys_of(queue: Queue) -> aws.Keys:
    return aws.Keys(queue.access_key_id, vault.unseal(queue.sealed_secret_key))


def client_of(queue: Queue) -> Any:
    return aws.client("sqs", queue.aws_region, keys_of(queue))


def attributes(queue: Queue) -> dict[str, str]:
    read = client_of(queue).get_queue_attributes
    reply = aws.call(f"read the queue {queue}", read, QueueUrl=queue.url, AttributeNames=["All"])
    return dict(reply.get("Attributes", {}))


def set_attribute(queue: Queue, name: str, value: str, *, doing: str) -> None:
    write = client_of(queue).set_queue_attributes
    aws.call(doing, write, QueueUrl=queue.url, Attributes={name: value})


def learn_arn(queue: Queue) -> None:
    """Fetch and store the ARN and region of a queue that was added by its URL alone."""
    if not queue.arn:
        queue.arn = attributes(queue)["QueueArn"]
        queue.region = queue.arn.split(":")[3]
        Queue.objects.filter(pk=queue.pk).update(arn=queue.arn, region=queue.region)


def receive(queue: Queue, *, wait_seconds: int) -> list[Received]:
    return _start_receive(queue, client_of(queue), wait_seconds).result()


def receive_concurrently(queue: Queue, calls: int) -> list[Received]:
    """Make several receive calls concurrently.

    Failed calls are ignored, so that the other calls' messages are stored. If the failure lasts,
    the next poll reports it.
    """
    client, messages = client_of(queue), []
    for call in [_start_receive(queue, client, 0) for _ in range(calls)]:
        with suppress(aws.AwsError):
            messages += call.result()
    return messages


def _start_receive(queue: Queue, client: Any, wait_seconds: int) -> aws.Call[list[Received]]:
    def ask() -> list[Received]:
        reply = client.receive_message(
            QueueUrl=queue.url, MaxNumberOfMessages=MOST_PER_CALL, WaitTimeSeconds=wait_seconds
        )
        found = reply.get("Messages", [])
        return [Received(one.get("Body", ""), one["ReceiptHandle"]) for one in found]

    return aws.Call(f"read the queue {queue}", ask, seconds=wait_seconds + DEADLINE_SECONDS)


@contextmanager
def deleting(queue: Queue, messages: Sequence[Received]) -> Iterator[None]:
    """Delete messages from the queue while the block runs.

    A message that cannot be deleted is delivered again, and then recognised as a duplicate.
    """
    client = client_of(queue)
    calls = [
        aws.Call(
            f"delete from the queue {queue}",
            partial(_delete, queue, client, batch),
            seconds=DEADLINE_SECONDS,
        )
        for batch in batches(messages, MOST_PER_CALL)
    ]
    try:
        yield
    finally:
        for call in calls:
            call.wait()
    for call in calls:
        call.result()


def delete(queue: Queue, messages: Sequence[Received]) -> None:
    with deleting(queue, messages):
        pass


def _delete(queue: Queue, client: Any, batch: Sequence[Received]) -> None:
    entries = [{"Id": str(n), "ReceiptHandle": one.receipt} for n, one in enumerate(batch)]
    for _ in range(DELETE_TRIES):
        reply = client.delete_message_batch(QueueUrl=queue.url, Entries=entries)
        # A 200 can still list failures.
        failed = {failure["Id"]: failure["Code"] for failure in reply.get("Failed", [])}
        entries = [entry for entry in entries if entry["Id"] in failed]
        if not entries:
            return
    logger.warning("%s kept %d messages (%s)", queue, len(failed), set(failed.values()))
