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


def for_amazon(queue_arn: str) -> Statement:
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
    """What a KMS key's own policy needs. SellerHub never asks for the right to change one."""
    statement = {
        "Effect": "Allow",
        "Principal": {"AWS": AMAZON, "Service": EVENTS},
        "Action": ["kms:Decrypt", "kms:GenerateDataKey"],
        "Resource": "*",
    }
    return json.dumps(statement)


def least_for_sellerhub(region: str, queue_name: str) -> str:
    queue = f"arn:aws:sqs:{region}:*:{queue_name}"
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
            [queue, dead_letter_name(queue)],
        ),
        (
            "SetUpTheQueue",
            ["sqs:CreateQueue", "sqs:SetQueueAttributes"],
            [queue, dead_letter_name(queue)],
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


def _many(value: Any) -> list[Any]:
    """A policy may write a list of one as that one."""
    return value if isinstance(value, list) else [] if value is None else [value]


def _parse(policy: str) -> dict[str, Any]:
    try:
        document = json.loads(policy or "{}")
        if all(isinstance(one, dict) for one in _many(document.get("Statement"))):
            return dict(document)
    except (ValueError, AttributeError):
        pass
    raise Problem("The queue's access policy cannot be read: correct it in the AWS console.")


def _covers(statement: Statement, wanted: Statement, action: str) -> bool:
    ((sort, who),) = wanted["Principal"].items()
    principal = statement.get("Principal")
    named = _many(principal.get(sort)) if isinstance(principal, dict) else _many(principal)
    is_anyone = principal in ("*", {"AWS": "*"})
    return (
        (is_anyone or who in named or (who == AMAZON and AMAZON_ACCOUNT in named))
        and any(
            fnmatchcase(action.lower(), str(one).lower()) for one in _many(statement.get("Action"))
        )
        and any(
            fnmatchcase(wanted["Resource"], str(one))
            for one in _many(statement.get("Resource", "*"))
        )
        # What another condition would come to cannot be known from here.
        and statement.get("Condition") in (None, wanted.get("Condition"))
    )


def _with_effect(policy: str, effect: str) -> list[Statement]:
    return [one for one in _many(_parse(policy).get("Statement")) if one.get("Effect") == effect]


def allows(policy: str, wanted: Statement) -> bool:
    allowing = _with_effect(policy, "Allow")
    return all(any(_covers(one, wanted, action) for one in allowing) for action in wanted["Action"])


def denies(policy: str, wanted: Statement) -> bool:
    denying = _with_effect(policy, "Deny")
    return any(_covers(one, wanted, action) for one in denying for action in wanted["Action"])


def combined(policy: str, other: str) -> str:
    """The policy, plus the statements of `other` that it has neither as such nor by their Sid."""
    document = {**_parse(other), **_parse(policy)}
    kept = _many(_parse(policy).get("Statement"))
    sids = {one.get("Sid") for one in kept} - {None}
    added = [
        one
        for one in _many(_parse(other).get("Statement"))
        if one not in kept and one.get("Sid") not in sids
    ]
    return json.dumps({**document, "Statement": [*kept, *added]})


def merged(policy: str, wanted: Statement) -> str:
    """The policy with one more statement, and every other one as it was."""
    document = {"Version": "2012-10-17", **_parse(policy)}
    statements = _many(document.get("Statement"))
    taken = {one.get("Sid") for one in statements}
    names = (f"{wanted['Sid']}{number or ''}" for number in range(len(taken) + 1))
    added = {**wanted, "Sid": next(name for name in names if name not in taken)}
    return json.dumps({**document, "Statement": [*statements, added]})
