"""The Notifications API: destinations and subscriptions, and the rules on creating them."""

import uuid
from dataclasses import dataclass

from simulator.access import APPLICATION_ID, NOTIFICATIONS_SCOPE, TRACKING_SCOPE
from simulator.events import Events
from simulator.faults import Faults
from simulator.sqs import Sqs
from simulator.wire import ApiError, Json, Reply, Request, Route, denied, invalid, not_found

BY_EVENTBRIDGE = {
    "BRANDED_ITEM_CONTENT_CHANGE",
    "ITEM_PRODUCT_TYPE_CHANGE",
    "LISTINGS_ITEM_ISSUES_CHANGE",
    "LISTINGS_ITEM_MFN_QUANTITY_CHANGE",
    "LISTINGS_ITEM_STATUS_CHANGE",
    "PRODUCT_TYPE_DEFINITIONS_CHANGE",
}
REMOVED = {"ORDER_STATUS_CHANGE", "MFN_ORDER_STATUS_CHANGE"}
TRACKING = "SHIPMENT_TRACKING_MILESTONE_CHANGED"
_FILTERS = {
    "ORDER_CHANGE": {"orderChangeTypes"},
    "ANY_OFFER_CHANGED": {"marketplaceIds", "aggregationSettings"},
    TRACKING: {"trackingIdentifier"},
}
_PLAIN_IDENTIFIERS = {"id", "acsin", "aftn", "containerNumber", "houseBillOfLadingNumber"}
# Any other type takes 1.0 alone, which is what Amazon's samples subscribe with.
_VERSIONS = {
    "ACCOUNT_STATUS_CHANGED": {"2021-01-01"},
    "FEED_PROCESSING_FINISHED": {"1.0", "2020-09-04"},
    "FULFILLMENT_ORDER_STATUS": {"1.0", "2026-07-04"},
    "LISTINGS_ITEM_ISSUES_CHANGE": {"2023-12-13"},
    "REPORT_PROCESSING_FINISHED": {"1.0", "2020-09-04"},
    TRACKING: {"2026-01-30"},
}


@dataclass
class Subscription:
    id: str
    partner: str
    kind: str
    version: str
    destination_id: str
    directive: Json


def source_name(aws_account: str) -> str:
    return f"aws.partner/sellingpartnerapi.amazon.com/{aws_account}/{APPLICATION_ID}"


class Subscriptions:
    def __init__(self, sqs: Sqs, events: Events, faults: Faults) -> None:
        self.destinations: dict[str, Json] = {}
        self.all: dict[str, Subscription] = {}
        self.forbidden: set[str] = set()  # types that the app has no role for
        self.versions = dict(_VERSIONS)  # the payload versions that each type takes
        self._sqs = sqs
        self._events = events
        self._faults = faults

    def routes(self) -> list[Route]:
        rows = [
            ("getDestinations", "GET", "destinations", self._list_destinations, "grantless"),
            ("createDestination", "POST", "destinations", self._create_destination, "grantless"),
            (
                "deleteDestination",
                "DELETE",
                "destinations/{}",
                self._delete_destination,
                "grantless",
            ),
            ("createSubscription", "POST", "subscriptions/{}", self._create, "anyone"),
            ("getSubscriptions", "GET", "subscriptions", self._list, "anyone"),
            ("getSubscription", "GET", "subscriptions/{}", self._find, "anyone"),
            ("getSubscriptionById", "GET", "subscriptions/{}/{}", self._get, "grantless"),
            ("deleteSubscriptionById", "DELETE", "subscriptions/{}/{}", self._delete, "grantless"),
        ]
        return [
            Route(name, method, f"/notifications/v1/{path}", handle, 1, 5, kind)
            for name, method, path, handle, kind in rows
        ]

    def add_destination(self, name: str, resource: Json) -> Json:
        destination_id = str(uuid.uuid4())
        added = {"destinationId": destination_id, "name": name, "resource": resource}
        return self.destinations.setdefault(destination_id, added)

    def add(self, partner: str, kind: str, request: Json) -> Subscription:
        version, directive = request["payloadVersion"], request.get("processingDirective", {})
        made = Subscription(
            str(uuid.uuid4()), partner, kind, version, request["destinationId"], directive
        )
        return self.all.setdefault(made.id, made)

    def of(self, partner: str, kind: str) -> list[Subscription]:
        return [one for one in self.all.values() if (one.partner, one.kind) == (partner, kind)]

    def _list_destinations(self, request: Request) -> Reply:
        _require_scope(request, NOTIFICATIONS_SCOPE)
        return Reply(200, {"payload": list(self.destinations.values())})

    def _create_destination(self, request: Request) -> Reply:
        _require_scope(request, NOTIFICATIONS_SCOPE)
        name, resource = request.json().get("name"), request.json().get("resourceSpecification")
        if not name or not resource or len(resource) != 1:
            raise invalid("A destination needs a name and one resource.")
        queue = self._sqs.queues.get(resource.get("sqs", {}).get("arn", "").rpartition(":")[2])
        if queue and self._sqs.policy_is_stale(queue, "createDestination"):
            raise invalid("Access to the SQS queue is denied.")
        if bridge := resource.get("eventBridge"):
            # As in Amazon's guide, the name lacks the prefix and the account.
            bridge["name"] = f"sellingpartnerapi.amazon.com/{APPLICATION_ID}"
            self._events.sources.add(source_name(bridge["accountId"]))
        if any(
            one["resource"] == resource or one["name"] == name for one in self.destinations.values()
        ):
            raise ApiError(409, "Conflict", "A destination with this name or resource exists.")
        return Reply(200, {"payload": self.add_destination(name, resource)})

    def _delete_destination(self, request: Request) -> Reply:
        _require_scope(request, NOTIFICATIONS_SCOPE)
        if any(one.destination_id == request.parts[0] for one in self.all.values()):
            raise denied("Destination has subscriptions")
        if not self.destinations.pop(request.parts[0], None):
            raise not_found("The destination does not exist.")
        return Reply(200, {})

    def _require_role(self, request: Request) -> str:
        kind = request.parts[0]
        if kind in self.forbidden:
            raise denied()
        if len(request.parts) == 1:
            _require_scope(request, TRACKING_SCOPE if kind == TRACKING else "")
        return kind

    def _create(self, request: Request) -> Reply:
        kind, body = self._require_role(request), request.json()
        destination = self.destinations.get(body.get("destinationId", ""))
        versions = self.versions.get(kind, {"1.0"})
        if not destination or kind in REMOVED or body.get("payloadVersion") not in versions:
            raise invalid("The destination, type or payload version is not valid.")
        if (kind in BY_EVENTBRIDGE) != ("eventBridge" in destination["resource"]):
            raise invalid("")
        _check_directive(kind, body.get("processingDirective", {}))
        if any(one.version == body["payloadVersion"] for one in self.of(request.partner, kind)):
            raise ApiError(409, "StateConflict", "The subscription exists already.")
        return self._show(self.add(request.partner, kind, body))

    def _list(self, request: Request) -> Reply:
        kind = request.query.get("notificationTypes", "")
        if not kind or "," in kind:
            raise invalid("Name exactly one notification type.")
        if kind in self.forbidden or not request.partner:
            raise denied()
        found = [self._payload(one) for one in self.of(request.partner, kind)]
        return Reply(200, {"payload": {"subscriptions": found}})

    def _find(self, request: Request) -> Reply:
        for one in reversed(self.of(request.partner, self._require_role(request))):
            if request.query.get("payloadVersion") in (None, one.version):
                return self._show(one)
        raise not_found("The subscription does not exist.")

    def _requested_subscription(self, request: Request) -> Subscription:
        if request.parts[0] != TRACKING:  # Amazon's guides allow both scopes for tracking
            _require_scope(request, NOTIFICATIONS_SCOPE)
        found = self.all.get(request.parts[1])
        if not found or found.kind != request.parts[0]:
            raise not_found("The subscription does not exist.")
        return found

    def _get(self, request: Request) -> Reply:
        return self._show(self._requested_subscription(request))

    def _delete(self, request: Request) -> Reply:
        self._require_role(request)
        del self.all[self._requested_subscription(request).id]
        return Reply(200, {})

    def _show(self, one: Subscription) -> Reply:
        return Reply(200, {"payload": self._payload(one)})

    def _payload(self, one: Subscription) -> Json:
        as_number = one.version == "1.0" and self._faults.strikes("version_as_number")
        payload: Json = {
            "subscriptionId": one.id,
            "payloadVersion": 1.0 if as_number else one.version,
            "destinationId": one.destination_id,
        }
        directive = {"processingDirective": one.directive} if one.directive else {}
        return payload | directive


def _require_scope(request: Request, scope: str) -> None:
    """Deny a request whose token has another scope. A partner's token has the scope ""."""
    if request.scope != scope:
        raise denied()


def _names_one_shipment(identifier: Json) -> bool:
    if len(identifier) != 1:
        return False
    ((key, value),) = identifier.items()
    if key == "carrierTracking":
        return isinstance(value, dict) and bool(value.get("trackingNumber"))
    return key in _PLAIN_IDENTIFIERS and isinstance(value, str)


def _check_directive(kind: str, directive: Json) -> None:
    event_filter, expression = directive.get("eventFilter", {}), directive.get("filterExpression")
    if kind == "ORDER_CHANGE" and not directive:
        raise invalid("Processing Directive eventFilter must not be empty")
    if event_filter and (expression or event_filter.get("eventFilterType") != kind):
        raise invalid("The eventFilter is not valid.")
    if event_filter.keys() - {"eventFilterType"} - _FILTERS.get(kind, set()):
        raise invalid(f"The eventFilter has a key that {kind} does not take.")
    if kind == TRACKING and not _names_one_shipment(event_filter.get("trackingIdentifier", {})):
        raise invalid("Provide exactly one tracking identifier.")
    if expression and kind in BY_EVENTBRIDGE:
        raise invalid(f"{kind} takes no filterExpression.")
    if expression and (len(expression) > 256 or any(sign in expression for sign in "[+*")):
        raise invalid("The filterExpression is not valid.")
