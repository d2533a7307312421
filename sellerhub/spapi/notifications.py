"""The Notifications API: destinations, which belong to the app, and subscriptions."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from sellerhub.http import Reply
from sellerhub.lenient_json import Node
from sellerhub.spapi import errors, paging
from sellerhub.spapi.client import Client, Operation
from sellerhub.spapi.tokens import NOTIFICATIONS_SCOPE


def _operation(name: str, method: str, path: str, scope: str = NOTIFICATIONS_SCOPE) -> Operation:
    return Operation(
        name, method, f"/notifications/v1/{path}", 1, 5, scope, retries_when_throttled=True
    )


LIST_DESTINATIONS = _operation("getDestinations", "GET", "destinations")
CREATE_DESTINATION = _operation("createDestination", "POST", "destinations")
DELETE_DESTINATION = _operation("deleteDestination", "DELETE", "destinations/{}")
CREATE_SUBSCRIPTION = _operation("createSubscription", "POST", "subscriptions/{}", scope="")
LIST_SUBSCRIPTIONS = _operation("getSubscriptions", "GET", "subscriptions", scope="")
FIND_SUBSCRIPTION = _operation("getSubscription", "GET", "subscriptions/{}", scope="")
GET_SUBSCRIPTION = _operation("getSubscriptionById", "GET", "subscriptions/{}/{}")
DELETE_SUBSCRIPTION = _operation("deleteSubscriptionById", "DELETE", "subscriptions/{}/{}")


@dataclass(frozen=True)
class Destination:
    id: str
    name: str
    queue_arn: str = ""
    # For EventBridge:
    event_source: str = ""
    aws_account: str = ""
    aws_region: str = ""


@dataclass(frozen=True)
class Subscription:
    id: str
    payload_version: str
    destination_id: str
    directive: Mapping[str, Any]


def _destination(node: Node) -> Destination:
    if not node["destinationId"].key():
        raise errors.BadReply("a destination has no id")
    bridge = node["resource"]["eventBridge"]
    return Destination(
        id=node["destinationId"].key(),
        name=node["name"].text(),
        queue_arn=node["resource"]["sqs"]["arn"].text(),
        event_source=bridge["name"].text(),
        aws_account=bridge["accountId"].key(),
        aws_region=bridge["region"].key(),
    )


def _without_blanks(node: Node, depth: int = 0) -> Any:
    """Drop the unset parts of a processing directive, which Amazon returns as null or empty."""
    if node.is_object and depth < 8:
        inner = {name: _without_blanks(value, depth + 1) for name, value in node.fields()}
        return {name: value for name, value in inner.items() if value}
    if isinstance(node.value, list):
        return sorted(member.text() for member in node)
    return node.text()


def _subscription(node: Node) -> Subscription:
    if not node["subscriptionId"].key():
        raise errors.BadReply("a subscription has no id")
    version, directive = node["payloadVersion"].key(), node["processingDirective"]
    return Subscription(
        id=node["subscriptionId"].key(),
        payload_version="1.0" if version == "1" else version,  # it can come as a number
        destination_id=node["destinationId"].key(),
        directive=_without_blanks(directive) if directive.is_object else {},
    )


def list_destinations(client: Client) -> list[Destination]:
    try:
        return [_destination(node) for node in client.call(LIST_DESTINATIONS).body["payload"]]
    except errors.NotFound:
        return []


def create_destination(client: Client, name: str, resource: Mapping[str, object]) -> Destination:
    body = {"name": name, "resourceSpecification": resource}
    return _destination(client.call(CREATE_DESTINATION, body=body).body["payload"])


def delete_destination(client: Client, destination_id: str) -> None:
    with suppress(errors.NotFound):
        client.call(DELETE_DESTINATION, destination_id)


def create_subscription(
    client: Client, type_name: str, wanted: Subscription, *, scope: str = ""
) -> Subscription:
    """Create a subscription: for the app if `scope` is given, otherwise for the account."""
    body: dict[str, object] = {
        "payloadVersion": wanted.payload_version,
        "destinationId": wanted.destination_id,
    }
    if wanted.directive:
        body["processingDirective"] = wanted.directive
    reply = client.call(replace(CREATE_SUBSCRIPTION, scope=scope), type_name, body=body)
    return replace(wanted, id=_subscription(reply.body["payload"]).id)


def find_subscription(
    client: Client, type_name: str, version: str = "", *, scope: str = ""
) -> Subscription | None:
    query = {"payloadVersion": version} if version else None
    try:
        reply = client.call(replace(FIND_SUBSCRIPTION, scope=scope), type_name, query=query)
    except errors.NotFound:
        return None
    return _subscription(reply.body["payload"])


def list_subscriptions(client: Client, type_name: str) -> list[Subscription]:
    """List a type's subscriptions.

    If getSubscriptions fails, fall back to getSubscription, which returns only the subscription
    with the latest payload version.
    """

    def fetch(token: str) -> paging.Page:
        query = {"notificationTypes": type_name} | ({"nextToken": token} if token else {})
        payload = client.call(LIST_SUBSCRIPTIONS, query=query).body["payload"]
        if not isinstance(payload["subscriptions"].value, list):
            raise errors.BadReply("it has no list of subscriptions")
        return list(payload["subscriptions"]), payload["nextToken"].text()

    try:
        return [_subscription(node) for page in paging.pages(fetch) for node in page]
    except errors.SpApiError:
        latest = find_subscription(client, type_name)
        return [latest] if latest else []


def _call_by_id(client: Client, operation: Operation, scope: str, *path_parts: str) -> Reply:
    """Call with the type's own scope, and with the default scope if that is denied.

    Amazon's guides do not say which of the two these operations need.
    """
    if scope:
        with suppress(errors.AccessDenied):
            return client.call(replace(operation, scope=scope), *path_parts)
    return client.call(operation, *path_parts)


def get_subscription(
    client: Client, type_name: str, subscription_id: str, *, scope: str = ""
) -> Subscription | None:
    try:
        reply = _call_by_id(client, GET_SUBSCRIPTION, scope, type_name, subscription_id)
    except errors.NotFound:
        return None
    return _subscription(reply.body["payload"])


def delete_subscription(
    client: Client, type_name: str, subscription_id: str, *, scope: str = ""
) -> None:
    with suppress(errors.NotFound):
        _call_by_id(client, DELETE_SUBSCRIPTION, scope, type_name, subscription_id)
