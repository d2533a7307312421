"""The SQS calls that SellerHub makes, in AWS's JSON protocol, each in constant time."""

import hashlib
import json
import threading
import time
import uuid
from collections import deque
from dataclasses import dataclass, field

from simulator.faults import Faults
from simulator.wire import Json, Reply, Request

AWS_ACCOUNT = "111122223333"
REGION = "us-east-1"
AMAZON = "arn:aws:iam::437568002678:root"


@dataclass
class _Message:
    body: str
    id: str = field(default_factory=lambda: str(uuid.uuid4()))
    visible_at: float = 0.0


@dataclass
class Queue:
    name: str
    url: str
    attributes: dict[str, str] = field(default_factory=dict)
    waiting: deque[_Message] = field(default_factory=deque)
    in_flight: dict[str, _Message] = field(default_factory=dict)  # by receipt, oldest first
    usable_at: float = 0.0  # on the monotonic clock
    earlier_policy: str | None = None  # what it was before SetQueueAttributes last changed it

    @property
    def arn(self) -> str:
        return f"arn:aws:sqs:{REGION}:{AWS_ACCOUNT}:{self.name}"

    @property
    def depth(self) -> int:
        return len(self.waiting) + len(self.in_flight)

    def admits(self, principal: str, source_arn: str = "") -> bool:
        """Whether its policy lets this sender in. Only plain statements are understood."""
        effects = set()
        for statement in json.loads(self.attributes.get("Policy") or "{}").get("Statement", []):
            conditions = statement.get("Condition", {}).values()
            is_met = all(one.get("aws:SourceArn") == source_arn for one in conditions)
            is_sender = principal in json.dumps(statement["Principal"])
            if is_met and is_sender and "sqs:SendMessage" in statement["Action"]:
                effects.add(statement["Resource"] == self.arn and statement["Effect"])
        return "Allow" in effects and "Deny" not in effects

    def requeue(self, *, everything: bool = False) -> None:
        """Make visible again what was received and not deleted in time."""
        while self.in_flight:
            receipt, message = next(iter(self.in_flight.items()))
            if message.visible_at > time.monotonic() and not everything:
                return
            self.waiting.append(self.in_flight.pop(receipt))


class AwsError(Exception):
    def __init__(self, kind: str, message: str, legacy_code: str = "") -> None:
        super().__init__(message)
        body = {"__type": f"com.amazonaws#{kind}", "message": message}
        self.reply = Reply(400, body, {"x-amzn-query-error": f"{legacy_code or kind};Sender"})


class Sqs:
    def __init__(self, base_url: str, faults: Faults, changed: threading.Condition) -> None:
        self.queues: dict[str, Queue] = {}
        self.is_closing = False
        self.new_queue_seconds = 1.0  # how long a new queue is reported as not existing
        self.longest_poll_seconds = 20.0
        self.early_calls = 0  # calls refused because their queue was too new
        self.stale_policy_is_empty = False  # as is reported of AWS, instead of the earlier policy
        self._base_url = base_url
        self._faults = faults
        self._changed = changed

    def create(self, name: str, attributes: dict[str, str] | None = None) -> Queue:
        url = f"{self._base_url}/{AWS_ACCOUNT}/{name}"
        return self.queues.setdefault(name, Queue(name, url, dict(attributes or {})))

    def send(self, queue: Queue, body: str) -> str:
        with self._changed:
            queue.waiting.append(message := _Message(body))
            self._changed.notify_all()
        return message.id

    def policy_is_stale(self, queue: Queue, operation: str) -> bool:
        """Whether this call still sees the queue's policy as it was before its last change."""
        return queue.earlier_policy is not None and self._faults.strikes("stale_policy", operation)

    def handle(self, action: str, request: Request) -> Reply:
        """Answer an SQS call.

        The caller holds the lock, which a long poll releases while it waits.
        """
        actions = {
            "CreateQueue": self._create,
            "GetQueueUrl": lambda call: {"QueueUrl": self._named(call["QueueName"]).url},
            "GetQueueAttributes": self._attributes,
            "SetQueueAttributes": self._set_attributes,
            "SendMessage": self._send,
            "ReceiveMessage": self._receive,
            "DeleteMessageBatch": self._delete,
        }
        if action not in actions:
            raise AwsError("UnsupportedOperation", f"{action} is not simulated.")
        return Reply(200, actions[action](request.json()) or {})

    def _named(self, name: str) -> Queue:
        is_early = name in self.queues and time.monotonic() < self.queues[name].usable_at
        self.early_calls += is_early
        if is_early or name not in self.queues:
            legacy = "AWS.SimpleQueueService.NonExistentQueue"
            raise AwsError("QueueDoesNotExist", "The specified queue does not exist.", legacy)
        return self.queues[name]

    def _queue(self, call: Json) -> Queue:
        return self._named(call["QueueUrl"].rpartition("/")[2])

    def _create(self, call: Json) -> Json:
        name, attributes = call["QueueName"], call.get("Attributes", {})
        if name not in self.queues:
            if redrive := attributes.get("RedrivePolicy"):
                self._named(json.loads(redrive)["deadLetterTargetArn"].rpartition(":")[2])
            self.create(name, attributes).usable_at = time.monotonic() + self.new_queue_seconds
        return {"QueueUrl": self.queues[name].url}

    def _set_attributes(self, call: Json) -> Json:
        queue = self._queue(call)
        if "Policy" in call["Attributes"]:
            queue.earlier_policy = queue.attributes.get("Policy", "")
        queue.attributes.update(call["Attributes"])
        return {}

    def _attributes(self, call: Json) -> Json:
        queue = self._queue(call)
        attributes = {
            "QueueArn": queue.arn,
            "MessageRetentionPeriod": "345600",
            "ApproximateNumberOfMessages": str(len(queue.waiting)),
            "ApproximateNumberOfMessagesNotVisible": str(len(queue.in_flight)),
        }
        attributes |= queue.attributes
        if self.policy_is_stale(queue, "GetQueueAttributes"):
            attributes.pop("Policy", None)
            if queue.earlier_policy and not self.stale_policy_is_empty:
                attributes["Policy"] = queue.earlier_policy
        return {"Attributes": attributes}

    def _send(self, call: Json) -> Json:
        body = call["MessageBody"]
        return {"MessageId": self.send(self._queue(call), body), "MD5OfMessageBody": _md5(body)}

    def _receive(self, call: Json) -> Json:
        queue, most = self._queue(call), call.get("MaxNumberOfMessages", 1)
        wait = call.get("WaitTimeSeconds", 0)
        if not 1 <= most <= 10 or not 0 <= wait <= 20:
            raise AwsError("InvalidParameterValue", "The batch size or the wait is out of range.")
        ends = time.monotonic() + min(wait, self.longest_poll_seconds)
        queue.requeue()
        while not queue.waiting and not self.is_closing and time.monotonic() < ends:
            self._changed.wait(min(1.0, ends - time.monotonic()))
            queue.requeue()
        hidden_for = call.get("VisibilityTimeout", queue.attributes.get("VisibilityTimeout", 30))
        messages: list[Json] = []
        while queue.waiting and len(messages) < most:
            message, receipt = queue.waiting.popleft(), uuid.uuid4().hex
            message.visible_at = time.monotonic() + int(hidden_for)
            queue.in_flight[receipt] = message
            ids = {"MessageId": message.id, "ReceiptHandle": receipt}
            messages.append({**ids, "Body": message.body, "MD5OfBody": _md5(message.body)})
        return {"Messages": messages} if messages else {}

    def _delete(self, call: Json) -> Json:
        queue, entries = self._queue(call), call["Entries"]
        if not 1 <= len(entries) <= 10:
            raise AwsError("TooManyEntriesInBatchRequest", "A batch holds 1 to 10 entries.")
        failed = entries[:1] if self._faults.strikes("delete_fails") else []
        for entry in entries[len(failed) :]:
            queue.in_flight.pop(entry["ReceiptHandle"], None)
        return {
            "Successful": [{"Id": entry["Id"]} for entry in entries[len(failed) :]],
            "Failed": [
                {"Id": entry["Id"], "Code": "InternalError", "SenderFault": False}
                for entry in failed
            ],
        }


def _md5(text: str) -> str:
    return hashlib.md5(text.encode(errors="replace"), usedforsecurity=False).hexdigest()
