"""AWS policy documents, as pure functions."""

import json
from fnmatch import fnmatchcase
from typing import Any

from sellerhub.errors import Problem
from sellerhub.text import digest

Statement = dict[str, Any]

AMAZON_ACCOUNT = "437568002678"
AMAZON = f"arn:aws:iam::{AMAZON_ACCOUNT}:root"
EVENTS = "events.amazonaws.com"
EVENT_SOURCE_PREFIX = "aws.partner/sellingpartnerapi.amazon.com"
DEAD_LETTER_SUFFIX = "-dead-letters"
HIGH_VOLUME_SUFFIX = "-high-volume"


def for_amazon(queue_arn: str) -> Statement:
    """Return the statement that lets Amazon send to a queue."""
    return {
        "Sid": "SellingPartnerApiMaySend",
        "Effect": "Allow",
        "Principal": {"AWS": AMAZON},
        "Action": ["sqs:GetQueueAttributes", "sqs:SendMessage"],
        "Resource": queue_arn,
    }


def rule_name(queue_name: str) -> str:
    """The name of the EventBridge rule that forwards to a queue."""
    name = f"sellerhub-{queue_name}"
    return name if len(name) <= 64 else f"{name[:55]}-{digest(name)[:8]}"


def for_rule(queue_arn: str, source: str) -> Statement:
    """Return the statement that lets an event source's rule send to a queue."""
    _, partition, _, region, account, name = queue_arn.split(":")
    rule_arn = f"arn:{partition}:events:{region}:{account}:rule/{source}/{rule_name(name)}"
    return {
        "Sid": "EventBridgeMaySend",
        "Effect": "Allow",
        "Principal": {"Service": EVENTS},
        "Action": ["sqs:SendMessage"],
        "Resource": queue_arn,
        "Condition": {"ArnEquals": {"aws:SourceArn": rule_arn}},
    }


def for_key() -> str:
    """Return the statement that a KMS key's policy needs. SellerHub never changes a key itself."""
    statement = {
        "Effect": "Allow",
        "Principal": {"AWS": AMAZON, "Service": EVENTS},
        "Action": ["kms:Decrypt", "kms:GenerateDataKey"],
        "Resource": "*",
    }
    return json.dumps(statement)


def iam_policy(region: str, queue_name: str) -> str:
    """Return the smallest IAM policy that lets SellerHub set up and read a queue and its second."""
    arns = [f"arn:aws:sqs:{region}:*:{name}" for name in (queue_name, high_volume_name(queue_name))]
    queues = [*arns, *map(dead_letter_name, arns)]
    events = f"arn:aws:events:{region}:*"
    grants = [
        (
            "ReadTheQueue",
            [
                "sqs:DeleteMessage",
                "sqs:GetQueueAttributes",
                "sqs:GetQueueUrl",
                "sqs:ReceiveMessage",
            ],
            queues,
        ),
        (
            "SetUpTheQueue",
            ["sqs:CreateQueue", "sqs:SetQueueAttributes"],
            queues,
        ),
        (
            "OnlyForListingNotifications",
            [
                "events:CreateEventBus",
                "events:ListTargetsByRule",
                "events:PutRule",
                "events:PutTargets",
            ],
            [
                f"{events}:event-bus/{EVENT_SOURCE_PREFIX}/*",
                f"{events}:rule/{EVENT_SOURCE_PREFIX}/*",
            ],
        ),
    ]
    statements = [
        {"Sid": name, "Effect": "Allow", "Action": actions, "Resource": resources}
        for name, actions, resources in grants
    ]
    return json.dumps({"Version": "2012-10-17", "Statement": statements}, indent=2)


def dead_letter_name(queue: str) -> str:
    head, colon, name = queue.rpartition(":")
    return f"{head}{colon}{name[: 80 - len(DEAD_LETTER_SUFFIX)]}{DEAD_LETTER_SUFFIX}"


def high_volume_name(queue_name: str) -> str:
    """The name of the queue for high-volume types, with room left for its dead-letter queue's."""
    return queue_name[: 80 - len(HIGH_VOLUME_SUFFIX + DEAD_LETTER_SUFFIX)] + HIGH_VOLUME_SUFFIX


def _as_list(value: Any) -> list[Any]:
    """Return a policy's value as a list. A policy may write a single value without the list."""
    return value if isinstance(value, list) else [] if value is None else [value]


def _parse(policy: str) -> dict[str, Any]:
    try:
        document = json.loads(policy or "{}")
        if all(isinstance(one, dict) for one in _as_list(document.get("Statement"))):
            return dict(document)
    except (ValueError, AttributeError):
        pass
    raise Problem("The queue's access policy cannot be read: correct it in the AWS console.")


def _covers(statement: Statement, wanted: Statement, action: str) -> bool:
    """Whether the statement applies to the principal and resource of `wanted`, for this action."""
    ((principal_type, who),) = wanted["Principal"].items()
    principal = statement.get("Principal")
    named = (
        _as_list(principal.get(principal_type))
        if isinstance(principal, dict)
        else _as_list(principal)
    )
    is_anyone = principal in ("*", {"AWS": "*"})
    return (
        (is_anyone or who in named or (who == AMAZON and AMAZON_ACCOUNT in named))
        and any(
            fnmatchcase(action.lower(), str(one).lower())
            for one in _as_list(statement.get("Action"))
        )
        and any(
            fnmatchcase(wanted["Resource"], str(one))
            for one in _as_list(statement.get("Resource", "*"))
        )
        # Any other condition cannot be evaluated here, so its statement does not count.
        and statement.get("Condition") in (None, wanted.get("Condition"))
    )


def _with_effect(policy: str, effect: str) -> list[Statement]:
    return [one for one in _as_list(_parse(policy).get("Statement")) if one.get("Effect") == effect]


def allows(policy: str, wanted: Statement) -> bool:
    allowing = _with_effect(policy, "Allow")
    return all(any(_covers(one, wanted, action) for one in allowing) for action in wanted["Action"])


def denies(policy: str, wanted: Statement) -> bool:
    denying = _with_effect(policy, "Deny")
    return any(_covers(one, wanted, action) for one in denying for action in wanted["Action"])


def combined(policy: str, other: str) -> str:
    """Add to the policy the statements of `other` that it lacks, by content and by Sid."""
    document = {**_parse(other), **_parse(policy)}
    kept = _as_list(_parse(policy).get("Statement"))
    sids = {one.get("Sid") for one in kept} - {None}
    added = [
        one
        for one in _as_list(_parse(other).get("Statement"))
        if one not in kept and one.get("Sid") not in sids
    ]
    return json.dumps({**document, "Statement": [*kept, *added]})


def merged(policy: str, wanted: Statement) -> str:
    """Add one statement to the policy, under an unused Sid, and keep all the others."""
    document = {"Version": "2012-10-17", **_parse(policy)}
    statements = _as_list(document.get("Statement"))
    taken = {one.get("Sid") for one in statements}
    names = (f"{wanted['Sid']}{number or ''}" for number in range(len(taken) + 1))
    added = {**wanted, "Sid": next(name for name in names if name not in taken)}
    return json.dumps({**document, "Statement": [*statements, added]})
