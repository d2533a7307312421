"""From Amazon's partner event source, through a bus and a rule, into the queue."""

import json
from typing import Any

from notifications import aws, sqs
from notifications.models import Queue
from notifications.routing import policies, queues
from sellerhub.outside import digest
from sellerhub.spapi.notifications import Destination

TARGET_ID = "sellerhub"


def source_of(destination: Destination) -> str:
    """Amazon's reply may leave out the prefix and the AWS account."""
    if destination.event_source.startswith("aws.partner/"):
        return destination.event_source
    application = destination.event_source.rpartition("/")[2]
    return f"{policies.EVENT_SOURCE_PREFIX}/{destination.aws_account}/{application}"


def _rule_name(queue: Queue) -> str:
    name = f"sellerhub-{queue}"
    return name if len(name) <= 64 else f"{name[:55]}-{digest(name)[:8]}"


def _client(queue: Queue) -> Any:
    return aws.client("events", queue.region, sqs.keys_of(queue))


def statement(source: str, queue: Queue) -> policies.Statement:
    _, partition, _, region, account, _ = queue.arn.split(":")
    rule_arn = f"arn:{partition}:events:{region}:{account}:rule/{source}/{_rule_name(queue)}"
    return policies.for_rule(queue.arn, rule_arn)


def connect(source: str, queue: Queue) -> None:
    """Events from before the bus exists are lost, so this comes before any subscription."""
    rule = {"EventBusName": source}
    try:
        with aws.explained("create the event bus"):
            _client(queue).create_event_bus(Name=source, EventSourceName=source)
    except aws.AwsError as error:
        if error.code == "ResourceNotFoundException":
            raise aws.AwsError(
                f"AWS does not show Amazon's event source {source} in {queue.region} yet: "
                "try again in a minute."
            ) from None
        if error.code != "ResourceAlreadyExistsException":
            raise
    pattern = {"source": [{"prefix": policies.EVENT_SOURCE_PREFIX}]}
    with aws.explained("create the event rule"):
        _client(queue).put_rule(Name=_rule_name(queue), EventPattern=json.dumps(pattern), **rule)
    queues.allow(queue, statement(source, queue))
    with aws.explained("point the event rule at the queue"):
        target = {"Id": TARGET_ID, "Arn": queue.arn}
        reply = _client(queue).put_targets(Rule=_rule_name(queue), Targets=[target], **rule)
    for failure in reply.get("FailedEntries", []):
        cause = failure.get("ErrorCode", "no reason given")
        raise aws.AwsError(f"Cannot point the event rule at the queue ({cause}): try again.")


def is_connected(source: str, queue: Queue, policy: str) -> bool:
    try:
        with aws.explained("read the event rule"):
            reply = _client(queue).list_targets_by_rule(Rule=_rule_name(queue), EventBusName=source)
    except aws.AwsError as error:
        if error.code == "ResourceNotFoundException":
            return False
        raise
    has_target = any(target["Arn"] == queue.arn for target in reply["Targets"])
    return has_target and policies.allows(policy, statement(source, queue))
