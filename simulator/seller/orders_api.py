"""getOrder, searchOrders and confirmShipment."""

import secrets
from dataclasses import dataclass
from datetime import datetime, timedelta

from simulator.faults import Faults
from simulator.seller import carriers, sandbox
from simulator.seller.book import Book
from simulator.seller.orders import MARKETPLACE, Order, Package
from simulator.wire import Json, Reply, Request, Route, invalid, not_found, now, parse_time, stamp

SEARCH_LAG = timedelta(minutes=2)
TOKEN_LIFE = timedelta(hours=24)
_MAY_CHANGE_BETWEEN_PAGES = ("paginationToken", "maxResultsPerPage", "includedData")


@dataclass(frozen=True)
class _Listing:
    partner: str
    query: dict[str, str]
    before: datetime
    left: list[Order]


class OrdersApi:
    def __init__(self, book: Book, faults: Faults) -> None:
        self.largest_page = 100
        self.is_sandbox = False
        self._book = book
        self._faults = faults
        self._listings: dict[str, _Listing] = {}

    def routes(self) -> list[Route]:
        orders, confirm = "/orders/2026-01-01/orders", "/orders/v0/orders/{}/shipmentConfirmation"
        return [
            Route("getOrder", "GET", f"{orders}/{{}}", self._get, 0.5, 30, "seller"),
            Route("searchOrders", "GET", orders, self._search, 0.0056, 20, "seller"),
            Route("confirmShipment", "POST", confirm, self._confirm, 2, 10, "seller"),
        ]

    def expire_tokens(self) -> None:
        """Refuse every pagination token that has been given out."""
        self._listings.clear()

    def _order(self, request: Request) -> Order:
        if order := self._book.find(request.partner, request.parts[0]):
            return order
        raise not_found("The order does not exist.")

    def _get(self, request: Request) -> Reply:
        return Reply(200, {"order": self._order(request).as_json(_included(request))})

    def _search(self, request: Request) -> Reply:
        if self.is_sandbox:
            return sandbox.search(request)
        wants_fulfillment = "FULFILLMENT" in _included(request)
        if wants_fulfillment and self._faults.strikes("refuse_fulfillment", "searchOrders"):
            raise invalid("Invalid Input")
        listing = self._listing(request)
        size = min(int(request.query.get("maxResultsPerPage", 100)), self.largest_page)
        if self._faults.strikes("empty_page", "searchOrders"):
            size = 0
        page, left = listing.left[:size], listing.left[size:]
        if self._faults.strikes("repeat_page", "searchOrders"):
            left = listing.left
        body: Json = {"orders": [order.as_json(_included(request)) for order in page]}
        by = "lastUpdated" if "lastUpdatedAfter" in request.query else "created"
        body[f"{by}Before"] = stamp(listing.before)
        if left:
            token = secrets.token_urlsafe()
            self._listings[token] = _Listing(request.partner, listing.query, listing.before, left)
            body["pagination"] = {"nextToken": token}
        return Reply(200, body)

    def _listing(self, request: Request) -> _Listing:
        query = {
            key: text for key, text in request.query.items() if key not in _MAY_CHANGE_BETWEEN_PAGES
        }
        if token := request.query.get("paginationToken"):
            known = self._listings.get(token)
            is_same = known and (known.partner, known.query) == (request.partner, query)
            if not known or not is_same or now() - known.before > TOKEN_LIFE:
                raise invalid("The pagination token is not valid for this request.")
            return known
        if ("createdAfter" in query) == ("lastUpdatedAfter" in query):
            raise invalid("Give exactly one of createdAfter and lastUpdatedAfter.")
        by = "created" if "createdAfter" in query else "lastUpdated"
        after, latest = parse_time(query[f"{by}After"]), now() - SEARCH_LAG
        before = parse_time(query[f"{by}Before"]) if f"{by}Before" in query else latest
        if not after <= before <= latest:
            raise invalid("The range must end at least two minutes ago, and after its start.")
        found = [
            order
            for order in self._book.orders.values()
            if order.partner == request.partner
            and after <= (order.purchased_at if by == "created" else order.updated_at) <= before
            and order.api_status in query.get("fulfillmentStatuses", order.api_status).split(",")
            and order.fulfilled_by in query.get("fulfilledBy", order.fulfilled_by).split(",")
        ]
        return _Listing(request.partner, query, before, found)

    def _confirm(self, request: Request) -> Reply:
        order, body = self._order(request), request.json()
        if body.get("marketplaceId") != MARKETPLACE:
            raise invalid("The marketplace is not the order's.")
        reference, package = _package(body.get("packageDetail", {}))
        if order.by_amazon or order.status not in ("Unshipped", "PartiallyShipped", "Shipped"):
            raise invalid(f"An order that is {order.status} cannot be confirmed as shipped.")
        if order.status == "Shipped" and reference not in order.packages:
            raise invalid("PackageToUpdateNotFound: the order is already fulfilled.")
        packages = order.packages | {reference: package}
        left = {item.id: item.quantity for item in order.items}
        for one in packages.values():
            for item_id, quantity in one.quantities.items():
                left[item_id] = left.get(item_id, 0) - quantity
        if min(left.values()) < 0:
            raise invalid("The package holds more than the order has left to ship.")
        self._book.ledger.append({"operation": "confirmShipment", "order": order.id, "body": body})
        if not self._faults.strikes("no_effect", "confirmShipment"):
            order.packages = packages
            self._book.set_status(order, "PartiallyShipped" if any(left.values()) else "Shipped")
        return Reply(204, b"")


def _included(request: Request) -> set[str]:
    return set(request.query.get("includedData", "").split(","))


def _package(detail: Json) -> tuple[str, Package]:
    reference = detail.get("packageReferenceId")
    if not isinstance(reference, str) or not reference.isdecimal() or not int(reference):
        raise invalid("packageReferenceId must be a positive number in a string.")
    needed = ["carrierCode", "trackingNumber", "shipDate", "orderItems"]
    needed += ["carrierName"] if detail.get("carrierCode") == "Other" else []
    if missing := [name for name in needed if not detail.get(name)]:
        raise invalid(f"{missing[0]} is required.")
    carriers.require_listed(detail["carrierCode"], detail.get("carrierName", ""))
    quantities = {item["orderItemId"]: item["quantity"] for item in detail["orderItems"]}
    if min(quantities.values()) < 1:
        raise invalid("A quantity must be above zero.")
    carrier = detail.get("carrierName") or detail["carrierCode"]
    shipped_at = parse_time(detail["shipDate"])
    return reference, Package(carrier, detail["trackingNumber"], shipped_at, quantities)
