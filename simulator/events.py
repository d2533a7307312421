"""EventBridge, as far as it carries Amazon's notifications into a queue."""

import json
import uuid
from dataclasses import dataclass, field

from simulator.sqs import AWS_ACCOUNT, REGION, AwsError, Queue, Sqs
from simulator.wire import Json, Reply, Request


@dataclass
class Rule:
    arn: str
    pattern: Json
    targets: dict[str, str] = field(default_factory=dict)  # queue ARNs, by id


class Events:
    def __init__(self, sqs: Sqs) -> None:
        self.sources: set[str] = set()  # the partner sources that Amazon has offered
        self.buses: dict[str, dict[str, Rule]] = {}
        self._sqs = sqs

    def handle(self, action: str, request: Request) -> Reply:
        actions = {
            "CreateEventBus": self._create_bus,
            "PutRule": self._put_rule,
            "PutTargets": self._put_targets,
            "ListTargetsByRule": self._list_targets,
        }
        if action not in actions:
            raise AwsError("UnknownOperationException", f"{action} is not simulated.")
        return Reply(200, actions[action](request.json()))

    def route(self, source: str, notification: Json) -> list[tuple[Queue, str]]:
        """Return the queues and bodies to deliver.

        Without a bus, rule or permission, there are none.
        """
        event = {
            "version": "0",
            "id": str(uuid.uuid4()),
            "detail-type": notification["NotificationType"],
            "source": source,
            "account": AWS_ACCOUNT,
            "time": notification["EventTime"],
            "region": REGION,
            "resources": [],
            "detail": notification,
        }
        return [
            (queue, json.dumps(event))
            for rule in self.buses.get(source, {}).values()
            if any(source.startswith(one["prefix"]) for one in rule.pattern["source"])
            for queue in self._sqs.queues.values()
            if queue.arn in rule.targets.values() and queue.admits("events.amazonaws.com", rule.arn)
        ]

    def _create_bus(self, call: Json) -> Json:
        if call["Name"] in self.buses:
            raise AwsError("ResourceAlreadyExistsException", "The event bus exists.")
        if call.get("EventSourceName") != call["Name"] or call["Name"] not in self.sources:
            raise AwsError("ResourceNotFoundException", "The event source does not exist.")
        self.buses[call["Name"]] = {}
        return {"EventBusArn": f"arn:aws:events:{REGION}:{AWS_ACCOUNT}:event-bus/{call['Name']}"}

    def _bus(self, call: Json) -> dict[str, Rule]:
        if call["EventBusName"] not in self.buses:
            raise AwsError("ResourceNotFoundException", "The event bus does not exist.")
        return self.buses[call["EventBusName"]]

    def _rule(self, call: Json) -> Rule:
        if call["Rule"] not in self._bus(call):
            raise AwsError("ResourceNotFoundException", "The rule does not exist.")
        return self._bus(call)[call["Rule"]]

    def _put_rule(self, call: Json) -> Json:
        arn = f"arn:aws:events:{REGION}:{AWS_ACCOUNT}:rule/{call['EventBusName']}/{call['Name']}"
        rule = self._bus(call).setdefault(call["Name"], Rule(arn, {}))
        rule.pattern = json.loads(call["EventPattern"])
        return {"RuleArn": arn}

    def _put_targets(self, call: Json) -> Json:
        self._rule(call).targets |= {target["Id"]: target["Arn"] for target in call["Targets"]}
        return {"FailedEntryCount": 0, "FailedEntries": []}

    def _list_targets(self, call: Json) -> Json:
        return {
            "Targets": [{"Id": key, "Arn": arn} for key, arn in self._rule(call).targets.items()]
        }
