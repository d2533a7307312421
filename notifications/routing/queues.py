"""Creating or adopting the SQS queue."""

import json
import re
import time
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from notifications.models import Queue
from notifications.models.routes import aws_region_of
from notifications.queues import aws, sqs
from notifications.routing import delays, policies, queue_access
from sellerhub.accounts import vault
from sellerhub.errors import Problem

T = TypeVar("T")

RETENTION_SECONDS = 14 * 24 * 3600  # the most that SQS allows
DEFAULT_RETENTION_SECONDS = 4 * 24 * 3600
# Storing never fails on content, so only a long outage redelivers a message this often.
MOST_RECEIVES = 100
AWS_MANAGED_KEY = "alias/aws/sqs"


def check_name(name: str) -> str:
    """Return the trimmed queue name or URL, or raise Problem if it is not valid."""
    name = name.strip()
    if "://" in name:
        return sqs.check_url(name)
    if name.endswith(".fifo"):
        raise Problem(sqs.NO_FIFO)
    if not re.fullmatch(r"[A-Za-z0-9_-]{1,80}", name):
        raise Problem(
            f"{name!r} cannot name a queue: use up to 80 letters, digits, hyphens and "
            "underscores, or give the queue's URL."
        )
    return name


def ensure(name: str, *, region: str, keys: aws.Keys | None = None, read: bool = True) -> Queue:
    """Adopt the queue of this name or URL, or create it. Either way, let Amazon send to it.

    `read` says whether SellerHub reads it from then on.
    """
    name = check_name(name)
    known = [one for one in Queue.objects.order_by("pk") if name in (one.url, str(one))]
    queue = next((one for one in known if aws_region_of(one.url, region) == region), None)
    queue = queue or next((one for one in known if one.url == name), None)
    keys = keys or (sqs.keys_of(queue) if queue else aws.Keys())
    sqs_client = aws.client("sqs", aws_region_of(name, region), keys)
    if url := name if "://" in name else _url_of(name, sqs_client):
        return _adopt(url, region, keys, read=read)
    url = _create_with_dead_letters(name, sqs_client)
    return _once_usable(lambda: _adopt(url, region, keys, read=read))


def _adopt(url: str, region: str, keys: aws.Keys, *, read: bool) -> Queue:
    queue = Queue.objects.filter(url=url).first() or Queue(url=url)
    queue.region = aws_region_of(url, region)
    if keys.id:
        queue.access_key_id, queue.sealed_secret_key = keys.id, vault.seal(keys.secret)
    attributes = sqs.attributes(queue)
    require_usable(queue, attributes)
    queue.arn, queue.active, queue.last_error = attributes["QueueArn"], read, ""
    queue_access.allow_senders(queue)
    queue.save()
    return queue


def repair(queue: Queue) -> Queue:
    """Restore a queue's policy and retention, or create it again. A stopped one stays stopped."""
    region = queue.aws_region
    try:
        repaired = ensure(queue.url, region=region, read=queue.active)
    except aws.AwsError as error:
        if not error.is_missing_queue:
            raise
        repaired = ensure(str(queue), region=region, read=queue.active)
    if retention_of(sqs.attributes(repaired)) < RETENTION_SECONDS:
        doing = f"lengthen the retention of the queue {repaired}"
        sqs.set_attribute(repaired, "MessageRetentionPeriod", str(RETENTION_SECONDS), doing=doing)
    return repaired


def retention_of(attributes: Mapping[str, str]) -> int:
    return int(attributes.get("MessageRetentionPeriod", DEFAULT_RETENTION_SECONDS))


def _create_with_dead_letters(name: str, sqs_client: Any) -> str:
    dead_name = policies.dead_letter_name(name)
    dead_url = _url_of(dead_name, sqs_client) or _create(dead_name, sqs_client)

    def create_main_queue() -> str:
        dead = aws.call(
            f"read the queue {dead_name}",
            sqs_client.get_queue_attributes,
            QueueUrl=dead_url,
            AttributeNames=["QueueArn"],
        )
        redrive = {
            "deadLetterTargetArn": dead["Attributes"]["QueueArn"],
            "maxReceiveCount": MOST_RECEIVES,
        }
        return _create(name, sqs_client, RedrivePolicy=json.dumps(redrive))

    return _once_usable(create_main_queue)


def _create(name: str, sqs_client: Any, **attributes: str) -> str:
    reply = aws.call(
        f"create the queue {name}",
        sqs_client.create_queue,
        QueueName=name,
        Attributes={"MessageRetentionPeriod": str(RETENTION_SECONDS), **attributes},
    )
    time.sleep(delays.NEW_QUEUE_SECONDS)
    return str(reply["QueueUrl"])


def _once_usable(work: Callable[[], T]) -> T:
    """Do work on a new queue, which AWS may for a while report as missing."""
    return delays.retrying(
        work,
        seconds=delays.SPREAD_SECONDS,
        when=lambda problem: isinstance(problem, aws.AwsError) and problem.is_missing_queue,
    )


def _url_of(name: str, sqs_client: Any) -> str:
    try:
        reply = aws.call(f"look for the queue {name}", sqs_client.get_queue_url, QueueName=name)
    except aws.AwsError as error:
        if error.is_missing_queue:
            return ""
        raise
    return str(reply["QueueUrl"])


def require_usable(queue: Queue, attributes: Mapping[str, str]) -> None:
    """Raise Problem if Amazon could never deliver to this queue."""
    if attributes.get("FifoQueue") == "true":
        raise Problem(sqs.NO_FIFO)
    if attributes.get("KmsMasterKeyId", "").endswith(AWS_MANAGED_KEY):
        raise Problem(
            f"The queue {queue} is encrypted with AWS's own KMS key, which Amazon may not use: "
            "switch it to SSE-SQS, or to a key of your own."
        )
    if policies.denies(attributes.get("Policy", ""), policies.for_amazon(attributes["QueueArn"])):
        raise Problem(
            f"The policy of the queue {queue} has a Deny that shuts Amazon out: "
            "remove or narrow it in the AWS console."
        )


def key_advice(attributes: Mapping[str, str]) -> str:
    """Say what must be done by hand for a queue that is encrypted with KMS, or return ""."""
    key = attributes.get("KmsMasterKeyId")
    if not key:
        return ""
    return (
        f"Unless the policy of the KMS key {key} has it, add this statement, and give "
        f"SellerHub's AWS user kms:Decrypt on the key: {policies.for_key()}"
    )
