"""The simulator's whole state, and the routing of each request to its handler."""

import re
import threading
from collections import deque
from dataclasses import asdict, dataclass
from urllib.parse import unquote

from simulator import access, wire
from simulator.access import Access
from simulator.faults import Faults
from simulator.invoices import Invoices
from simulator.kibo import Kibo
from simulator.notifications import Notifications
from simulator.seller import Seller
from simulator.shipments import Shipments
from simulator.shipstation import PREFIX as SHIPSTATION_PREFIX
from simulator.shipstation import ShipStation
from simulator.sqs import AwsError, Sqs
from simulator.vendor import Vendor
from simulator.wire import ApiError, Json, Reply, Request, Route

TOKEN_PATH = "/auth/o2/token"


class Drop(Exception):
    """Close the connection without a reply."""


class Trickle(Exception):
    """Start a reply, and never finish it. It ends when every fault is turned off."""


@dataclass(frozen=True)
class Exchange:
    operation: str
    request: Request
    reply: Reply


class World:
    def __init__(self, base_url: str) -> None:
        self.lock = threading.Condition()
        self.faults = Faults()
        self.access = Access()
        self.sqs = Sqs(base_url, self.faults, self.lock)
        self.notifications = Notifications(self.sqs, self.faults)
        self.seller = Seller(base_url, self.notifications, self.faults)
        self.vendor = Vendor(self.faults)
        self.shipments = Shipments(self.vendor, self.faults)
        self.invoices = Invoices(self.vendor, self.shipments, self.faults)
        self.kibo = Kibo(base_url, self.faults)
        self.shipstation = ShipStation(self.faults)
        self.setup: Json = {}  # what else /simulator/setup tells the demo
        self.exchanges: deque[Exchange] = deque(maxlen=1000)  # the latest calls to the API
        subscriptions = self.notifications.subscriptions
        vendors = (self.vendor, self.shipments, self.invoices)
        parts = (self.access, subscriptions, self.seller, *vendors)
        self._routes = [route for part in parts for route in part.routes()]

    def calls(self, operation: str) -> list[Exchange]:
        with self.lock:
            return [exchange for exchange in self.exchanges if exchange.operation == operation]

    def handle(self, request: Request) -> Reply:
        with self.lock:
            self.seller.catch_up()
            self.vendor.catch_up()
            try:
                return self._dispatch(request)
            except (ApiError, AwsError) as error:
                return error.reply

    def _dispatch(self, request: Request) -> Reply:
        if request.path.startswith("/simulator/"):
            return self._control(request)
        if request.path.startswith(f"{SHIPSTATION_PREFIX}/"):
            operation = self.shipstation.operation(request)
            self._apply_faults_before(operation, request)
            return self._apply_faults_after(operation, self.shipstation.handle(request))
        if target := request.headers.get("x-amz-target"):
            action = target.partition(".")[2]
            self._apply_faults_before(action, request)
            service = self.notifications.events if target.startswith("AWSEvents") else self.sqs
            return self._apply_faults_after(action, service.handle(action, request))
        if (request.method, request.path) == ("POST", TOKEN_PATH):
            return self.access.issue(request)
        if reply := self.seller.handle_document(request) or self.kibo.handle(request):
            return reply
        for route in self._routes:
            match = re.fullmatch(route.path.replace("{}", "([^/]+)"), request.path)
            if match and request.method == route.method:
                request.parts = tuple(map(unquote, match.groups()))
                return self._call(route, request)
        raise wire.denied()

    def _call(self, route: Route, request: Request) -> Reply:
        try:
            self._apply_faults_before(route.operation, request)
            request.partner = self.access.admit(request, route)
            if self.faults.strikes("account_hangs", request.partner):
                raise Trickle
            reply = route.handle(request)
        except ApiError as error:
            reply = error.reply
        self.exchanges.append(Exchange(route.operation, request, reply))
        return self._apply_faults_after(route.operation, reply)

    def _apply_faults_before(self, operation: str, request: Request) -> None:
        if self.faults.strikes("token_expires", operation):
            self.access.expire(request)
        if self.faults.strikes("drop_before", operation):
            raise Drop
        html = ApiError(502, "", "")
        html.reply.body = b"<html><body><h1>502 Bad Gateway</h1></body></html>"
        errors = {
            "throttle": access.throttled(),
            "unavailable": ApiError(503, "ServiceUnavailable", "The service is unavailable."),
            "server_error": _internal_failure(),
            "passing_400": wire.invalid("Invalid Input"),
            "secret_expired": wire.denied("The LWA secret token you provided has expired."),
            "forbidden": wire.denied(),
            "html_page": html,
        }
        for name, error in errors.items():
            if self.faults.strikes(name, operation):
                raise error

    def _apply_faults_after(self, operation: str, reply: Reply) -> Reply:
        if self.faults.strikes("drop_after", operation):
            raise Drop
        if self.faults.strikes("endless_reply", operation):
            raise Trickle
        return _internal_failure().reply if self.faults.strikes("error_after", operation) else reply

    def _control(self, request: Request) -> Reply:
        """Answer the /simulator/ routes, by which another process controls the simulator."""
        match request.method, request.path.removeprefix("/simulator/"):
            case "GET", "setup":
                setup = {
                    "client_id": access.CLIENT_ID,
                    "client_secret": self.access.client_secrets[-1],
                    "accounts": [asdict(partner) for partner in self.access.partners.values()],
                    "queue_url": next((queue.url for queue in self.sqs.queues.values()), None),
                }
                return Reply(200, setup | self.setup)
            case "GET", "ledger":
                ledgers = {
                    "acknowledgements": self.vendor.ledger,
                    "shipment_confirmations": self.shipments.ledger,
                    "invoices": self.invoices.ledger,
                    "seller": self.seller.ledger,
                }
                return Reply(200, {name: list(ledger) for name, ledger in ledgers.items()})
            case "POST", "faults":
                try:
                    self.faults.on(**request.json())
                except (TypeError, ValueError) as error:
                    raise wire.invalid(str(error)) from None
                return Reply(200, {})
            case "DELETE", "faults":
                self.faults.off()
                return Reply(200, {})
        raise wire.not_found("The simulator has no such route.")


def _internal_failure() -> ApiError:
    return ApiError(500, "InternalFailure", "We encountered an internal error. Please try again.")
