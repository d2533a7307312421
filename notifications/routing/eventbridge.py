"""Connects Amazon's EventBridge event source to a queue, through an event bus and a rule."""

import json
from typing import Any

from notifications.models import Queue
from notifications.queues import aws, sqs
from notifications.routing import policies, queue_access
from sellerhub.spapi.notifications import Destination

TARGET_ID = "sellerhub"


def source_of(destination: Destination) -> str:
    """Return the event source's full name. Amazon's reply may omit its prefix and AWS account."""
    if destination.event_source.startswith("aws.partner/"):
        return destination.event_source
    application = destination.event_source.rpartition("/")[2]
    return f"{policies.EVENT_SOURCE_PREFIX}/{destination.aws_account}/{application}"


def _client(queue: Queue) -> Any:
    return aws.client("events", queue.region, sqs.keys_of(queue))


def connect(source: str, queue: Queue) -> None:
    """Create the bus and the rule that forward the source's events to the queue.

    Call this before subscribing, because events sent before the bus exists are lost.
    """
    events, rule = _client(queue), policies.rule_name(str(queue))
    try:
        aws.call(
            "create the event bus", events.create_event_bus, Name=source, EventSourceName=source
        )
    except aws.AwsError as error:
        if error.code == "ResourceNotFoundException":
            raise aws.AwsError(
                f"AWS does not show Amazon's event source {source} in {queue.region} yet: "
                "try again in a minute."
            ) from None
        if error.code != "ResourceAlreadyExistsException":
            raise
    aws.call(
        "create the event rule",
        events.put_rule,
        Name=rule,
        EventBusName=source,
        EventPattern=json.dumps({"source": [{"prefix": policies.EVENT_SOURCE_PREFIX}]}),
    )
    queue_access.allow_senders(queue, event_source=source)
    reply = aws.call(
        "point the event rule at the queue",
        events.put_targets,
        Rule=rule,
        EventBusName=source,
        Targets=[{"Id": TARGET_ID, "Arn": queue.arn}],
    )
    for failure in reply.get("FailedEntries", []):
        cause = failure.get("ErrorCode", "no reason given")
        raise aws.AwsError(f"Cannot point the event rule at the queue ({cause}): try again.")


def is_connected(source: str, queue: Queue, policy: str) -> bool:
    """Whether the rule forwards to the queue, and the queue's policy lets it."""
    try:
        reply = aws.call(
            "read the event rule",
            _client(queue).list_targets_by_rule,
            Rule=policies.rule_name(str(queue)),
            EventBusName=source,
        )
    except aws.AwsError as error:
        if error.code == "ResourceNotFoundException":
            return False
        raise
    has_target = any(target["Arn"] == queue.arn for target in reply["Targets"])
    return has_target and policies.allows(policy, policies.for_rule(queue.arn, source))
