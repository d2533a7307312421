"""Letting Amazon and EventBridge send to a queue, by statements in its access policy.

For a minute after a change, AWS may give the earlier policy, or none. Adding a statement to such a
reply would erase others, so the queue's row keeps what was last written.
"""

from collections.abc import Mapping
from contextlib import suppress

from django.utils import timezone

from notifications.models import Destination, Queue
from notifications.queues import aws, sqs
from notifications.routing import delays, policies


def seconds_to_propagate(queue: Queue) -> float:
    """How much longer AWS may take to show SellerHub's last change of the policy."""
    if not queue.policy_written_at:
        return 0.0
    age = abs((timezone.now() - queue.policy_written_at).total_seconds())
    return max(0.0, delays.SPREAD_SECONDS - age)


def policy_in_force(queue: Queue, attributes: Mapping[str, str]) -> str:
    """Return the queue's policy as read, plus a recent change of ours that AWS has yet to show."""
    policy = attributes.get("Policy", "")
    if seconds_to_propagate(queue) and not queue.policy_was_read_back:
        return policies.combined(policy, queue.written_policy)
    return policy


def allow_senders(queue: Queue, *, event_source: str = "") -> None:
    """Add what the policy lacks for Amazon and for each event rule, and keep all else in it."""
    sources = [event_source] if event_source else []
    if queue.pk:
        queue.refresh_from_db(fields=["written_policy", "policy_written_at"])
        bridges = Destination.objects.filter(queue=queue, kind=Destination.Kind.EVENTBRIDGE)
        sources += bridges.values_list("resource", flat=True)
    needed = [policies.for_amazon(queue.arn)]
    needed += [policies.for_rule(queue.arn, source) for source in sources]
    policy = sqs.attributes(queue).get("Policy", "")
    if all(policies.allows(policy, statement) for statement in needed):
        return
    if seconds_to_propagate(queue):
        policy = policies.combined(policy, queue.written_policy)
    for statement in needed:
        if not policies.allows(policy, statement):
            policy = policies.merged(policy, statement)
    sqs.set_attribute(queue, "Policy", policy, doing=f"change the policy of the queue {queue}")
    queue.written_policy, queue.policy_written_at = policy, timezone.now()
    queue.policy_was_read_back = False
    with suppress(aws.AwsError):  # the change is made, whether or not it can be read back
        shown = sqs.attributes(queue).get("Policy", "")
        queue.policy_was_read_back = all(policies.allows(shown, one) for one in needed)
    if queue.pk:
        queue.save(update_fields=["written_policy", "policy_written_at", "policy_was_read_back"])
