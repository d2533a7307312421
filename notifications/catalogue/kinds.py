"""What the catalogue declares about a type."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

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

_PARTNERS = ("SellerId", "MerchantId", "AccountId", "SellingPartnerMetadata.SellingPartnerId")
_MARKETPLACES = (
    "MarketplaceId",
    "Summary.MarketplaceId",
    "OfferChangeTrigger.MarketplaceId",
    "SellingPartnerMetadata.MarketplaceId",
    "FulfillmentInventoryByMarketplace.MarketplaceId",
)
_SUBJECTS = ("AmazonOrderId", "Sku", "Asin", "OfferChangeTrigger.Asin")
_SEARCHED = {"amazonorderid", "asin", "sku", "sellersku", "fnsku", "identifiervalueid"}
_NESTED = (dict, list)


def at(node: Node, path: str) -> Node:
    """Follow a dotted path. A list stands for its first member."""
    for step in path.split("."):
        node = (node if node.is_object else next(iter(node), node))[step]
    return node


def first(node: Node, paths: Sequence[str]) -> str:
    for path in paths:
        if text := at(node, path).text():
            return text
    return ""


def marketplace_of(content: Node) -> str:
    return first(content, _MARKETPLACES)


def identifiers(content: Node) -> set[str]:
    """The order ids, ASINs and SKUs anywhere in it, for the search."""
    found, waiting = set(), [content.value]
    while waiting:
        value = waiting.pop()
        if type(value) is list:
            waiting += value
        elif type(value) is dict:
            for name, inner in value.items():
                if type(inner) in _NESTED:
                    waiting.append(inner)
                elif name.lower() in _SEARCHED:
                    found.add(Node(inner).key())
    return found - {""}


@dataclass(frozen=True)
class Section:
    """A table on a notification's page or, with no columns, a list."""

    title: str
    rows: Sequence[Sequence[str]]
    columns: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class Kind:
    name: str
    label: str
    aliases: Sequence[str] = ()

    transport: str = SQS
    who: Sequence[str] = SELLERS
    role: str = ""
    versions: Sequence[str] = ("1.0",)  # in the order in which they are tried
    directives: Sequence[str] = ()
    recommended: str = ""  # what it brings, for a type that sellers are advised to take
    scope: str = ""  # set if the app subscribes, by a grantless token, and not an account
    replaced_by: str = ""

    wrapper: str = ""  # the one key of the payload, if it has one
    subject: Sequence[str] = _SUBJECTS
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
        return first(content, _PARTNERS)

    def subject_of(self, content: Node) -> str:
        return first(content, self.subject)

    def summary_of(self, content: Node) -> str:
        """A payload that lacks its subject is not as documented, so nothing is claimed for it."""
        subject = self.subject_of(content)
        if self.summary and subject:
            return self.summary(content)
        return f"{self.label}: {subject}." if subject else f"{self.label}."
