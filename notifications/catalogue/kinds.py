"""`Kind`, the catalogue's entry for a notification type, and functions for reading payloads."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from sellerhub.lenient_json import Node

SQS, EVENTBRIDGE = "sqs", "eventbridge"
SELLERS, EVERYONE, NOBODY = ("seller",), ("seller", "vendor"), ()
# What a subscription's processing directive may hold.
CHANGE_TYPES = "orderChangeTypes"
MARKETPLACE_IDS = "marketplaceIds"
AGGREGATION = "aggregationSettings"
TRACKING = "trackingIdentifier"
EXPRESSION = "filterExpression"

ORDERS_ROLE = "Inventory and Order Tracking, or Amazon Fulfillment"
FULFILMENT_ROLE = "Amazon Fulfillment"

_AMOUNT = re.compile(r"-?[$£€]?\d{1,3}(,\d{3})*(\.\d+)?( [A-Z]{3})?")
_PARTNER_ID_PATHS = (
    "SellerId",
    "MerchantId",
    "AccountId",
    "SellingPartnerMetadata.SellingPartnerId",
)
_MARKETPLACE_PATHS = (
    "MarketplaceId",
    "Summary.MarketplaceId",
    "OfferChangeTrigger.MarketplaceId",
    "SellingPartnerMetadata.MarketplaceId",
    "FulfillmentInventoryByMarketplace.MarketplaceId",
)
_SUBJECT_PATHS = ("AmazonOrderId", "Sku", "Asin", "OfferChangeTrigger.Asin")
_SEARCHABLE_KEYS = {"amazonorderid", "asin", "sku", "sellersku", "fnsku", "identifiervalueid"}
_NESTED = (dict, list)


def at(node: Node, path: str) -> Node:
    """Follow a dotted path into a payload. At a list, take its first member."""
    for step in path.split("."):
        node = (node if node.is_object else next(iter(node), node))[step]
    return node


def first(node: Node, paths: Sequence[str]) -> str:
    """Return the text at the first of these paths that has any, or ""."""
    for path in paths:
        if text := at(node, path).text():
            return text
    return ""


def marketplace_of(content: Node) -> str:
    return first(content, _MARKETPLACE_PATHS)


def identifiers(content: Node) -> set[str]:
    """Collect the order ids, ASINs and SKUs anywhere in a payload, for the Inbox's search."""
    found, unvisited = set(), [content.value]
    while unvisited:
        value = unvisited.pop()
        if type(value) is list:
            unvisited += value
        elif type(value) is dict:
            for name, inner in value.items():
                if type(inner) in _NESTED:
                    unvisited.append(inner)
                elif name.lower() in _SEARCHABLE_KEYS:
                    found.add(Node(inner).key())
    return found - {""}


@dataclass(frozen=True)
class Section:
    """A table on a notification's page or, with no columns, a list."""

    title: str
    rows: Sequence[Sequence[str]]
    columns: Sequence[str] = ()

    def headings(self) -> list[tuple[str, bool]]:
        """Each column's heading, and whether it holds only numbers or amounts."""
        return list(zip(self.columns, self._are_numbers(), strict=False))

    def cells(self) -> list[list[tuple[str, bool]]]:
        are_numbers = self._are_numbers()
        return [list(zip(row, are_numbers, strict=False)) for row in self.rows]

    def _are_numbers(self) -> list[bool]:
        return [
            any(column) and all(_AMOUNT.fullmatch(cell) for cell in column if cell)
            for column in zip_longest(*self.rows)
        ]


@dataclass(frozen=True, kw_only=True)
class Kind:
    """One notification type: how to subscribe to it, and how to read its payload."""

    name: str
    label: str
    aliases: Sequence[str] = ()

    transport: str = SQS
    who: Sequence[str] = SELLERS  # the kinds of account that can subscribe
    role: str = ""  # the role that the app needs at Amazon
    versions: Sequence[str] = ("1.0",)  # in the order in which they are tried
    directives: Sequence[str] = ()
    recommended: str = ""  # why sellers should subscribe; empty if the type is not recommended
    high_volume: bool = False  # can come in floods; for SQS types only, which can have any queue
    scope: str = ""  # the grantless token's scope, if the app subscribes instead of an account
    replaced_by: str = ""  # set if Amazon has removed this type

    wrapper: str = ""  # the key that the whole payload is nested under, if any
    subject: Sequence[str] = _SUBJECT_PATHS  # paths to the id of what it is about, best first
    summary: Callable[[Node], str] | None = None
    sections: Callable[[Node], Sequence[Section]] | None = None

    def content(self, payload: Node) -> Node:
        """The payload without its wrapper. Amazon's guides and schemas disagree on some."""
        if self.wrapper and (wrapped := payload[self.wrapper]):
            return wrapped
        inner = [value for _, value in payload.fields()]
        is_wrapped = len(inner) == 1 and (inner[0].is_object or self.wrapper)
        return inner[0] if is_wrapped and not inner[0].text() else payload

    def partner_of(self, content: Node) -> str:
        return first(content, _PARTNER_ID_PATHS)

    def subject_of(self, content: Node) -> str:
        return first(content, self.subject)

    def summary_of(self, content: Node) -> str:
        """Return the summary sentence.

        A payload without its subject is not shaped as documented, so it gets only the type's label.
        """
        subject = self.subject_of(content)
        if self.summary and subject:
            return self.summary(content)
        return f"{self.label}: {subject}." if subject else f"{self.label}."
