"""The note that a person without AWS keys forwards to their IT department."""

from notifications.routing import policies


def context(region: str, queue_name: str) -> dict[str, str]:
    """Return the IAM policy for a queue, and the note that asks for a user with that policy."""
    policy = policies.iam_policy(region, queue_name)
    paragraphs = [
        "Hello,",
        "We use SellerHub to receive Amazon's Selling Partner notifications. Please create an IAM "
        "user with the policy below, and send me its access key id and secret access key by a "
        "safe route. If SellerHub's machine has an IAM role, attaching the policy to that works "
        "too.",
        f"It allows one SQS queue in {region}, a second for high-volume notifications, and a "
        "dead-letter queue for each. The statement "
        '"SetUpTheQueue" is needed only to set up or repair a queue, and the last one only for '
        "notifications about listings.",
        policy,
    ]
    return {"policy": policy, "note_for_it": "\n\n".join(paragraphs)}
