"""Creating or adopting the SQS queue, and letting senders into it."""

import json
import re
from collections.abc import Mapping

from notifications import aws, sqs
from notifications.models import Queue
from notifications.routing import policies
from notifications.routing.policies import Statement
from sellerhub.accounts import vault
from sellerhub.errors import Problem

RETENTION_SECONDS = 14 * 24 * 3600  # the most that SQS allows
DEFAULT_RETENTION_SECONDS = 4 * 24 * 3600
# Storing never fails on content, so a message comes round this often only in a long outage.
MOST_RECEIVES = 100
AWS_MANAGED_KEY = "alias/aws/sqs"


def check_name(name: str) -> str:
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


def ensure(name: str, *, region: str, keys: aws.Keys | None = None) -> Queue:
    """Adopt the queue of this name or URL, or create it. Either way, let Amazon send to it."""
    name = check_name(name)
    known = [one for one in Queue.objects.order_by("pk") if name in (one.url, str(one))]
    queue = next((one for one in known if aws.region_of(one.url, region) == region), None)
    queue = queue or next((one for one in known if one.url == name), None)
    keys = keys or (sqs.keys_of(queue) if queue else aws.Keys())
    url = name if "://" in name else _find_or_create(name, region, keys)
    queue = Queue.objects.filter(url=url).first() or Queue(url=url)
    queue.region = aws.region_of(url, region)
    if keys.id:
        queue.access_key_id, queue.sealed_secret_key = keys.id, vault.seal(keys.secret)
    attributes = sqs.attributes(queue)
    require_usable(queue, attributes)
    queue.arn, queue.active, queue.last_error = attributes["QueueArn"], True, ""
    allow(queue, policies.for_amazon(queue.arn))
    queue.save()
    return queue


def mend(queue: Queue) -> Queue:
    """Restore its policy and its retention. If the queue itself is gone, create it again."""
    region = queue.aws_region
    try:
        mended = ensure(queue.url, region=region)
    except aws.AwsError as error:
        if not error.is_missing_queue:
            raise
        mended = ensure(str(queue), region=region)
    if retention_of(sqs.attributes(mended)) < RETENTION_SECONDS:
        with aws.explained(f"lengthen the retention of the queue {mended}"):
            sqs.client_of(mended).set_queue_attributes(
                QueueUrl=mended.url, Attributes={"MessageRetentionPeriod": str(RETENTION_SECONDS)}
            )
    return mended


def retention_of(attributes: Mapping[str, str]) -> int:
    return int(attributes.get("MessageRetentionPeriod", DEFAULT_RETENTION_SECONDS))


def _find_or_create(name: str, region: str, keys: aws.Keys) -> str:
    def create(queue_name: str, attributes: dict[str, str]) -> str:
        with aws.explained(f"create the queue {queue_name}"):
            kept = {"MessageRetentionPeriod": str(RETENTION_SECONDS), **attributes}
            reply = aws.client("sqs", region, keys).create_queue(
                QueueName=queue_name, Attributes=kept
            )
        return str(reply["QueueUrl"])

    if url := _url_of(name, region, keys):
        return url
    dead_name = policies.dead_letter_name(name)
    dead_url = _url_of(dead_name, region, keys) or create(dead_name, {})
    with aws.explained(f"read the queue {dead_name}"):
        dead = aws.client("sqs", region, keys).get_queue_attributes(
            QueueUrl=dead_url, AttributeNames=["QueueArn"]
        )
    redrive = {
        "deadLetterTargetArn": dead["Attributes"]["QueueArn"],
        "maxReceiveCount": MOST_RECEIVES,
    }
    return create(name, {"RedrivePolicy": json.dumps(redrive)})


def _url_of(name: str, region: str, keys: aws.Keys) -> str:
    try:
        with aws.explained(f"look for the queue {name}"):
            return str(aws.client("sqs", region, keys).get_queue_url(QueueName=name)["QueueUrl"])
    except aws.AwsError as error:
        if error.is_missing_queue:
            return ""
        raise


def require_usable(queue: Queue, attributes: Mapping[str, str]) -> None:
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
    """What has to be done by hand for a queue that is encrypted with KMS."""
    key = attributes.get("KmsMasterKeyId")
    if not key:
        return ""
    return (
        f"Unless the policy of the KMS key {key} has it, add this statement, and give "
        f"SellerHub's AWS user kms:Decrypt on the key: {policies.for_key()}"
    )


def allow(queue: Queue, statement: Statement) -> None:
    policy = sqs.attributes(queue).get("Policy", "")
    if not policies.allows(policy, statement):
        with aws.explained(f"change the policy of the queue {queue}"):
            sqs.client_of(queue).set_queue_attributes(
                QueueUrl=queue.url, Attributes={"Policy": policies.merged(policy, statement)}
            )
