from collections.abc import Callable, Sequence
from dataclasses import dataclass

from sellerhub.outside import Node

_PARTNERS = ("SellerId", "MerchantId", "AccountId", "SellingPartnerMetadata.SellingPartnerId")
_MARKETPLACES = ("MarketplaceId", "Summary.MarketplaceId", "OfferChangeTrigger.MarketplaceId")
_SUBJECTS = ("AmazonOrderId", "Sku", "Asin", "OfferChangeTrigger.Asin")


def at(node: Node, path: str) -> Node:
    """Follow a dotted path. A list stands for its first member."""
    for step in path.split("."):
        node = next(iter(node), Node())[step]
    return node


def first(node: Node, paths: Sequence[str]) -> str:
    return next(filter(None, (at(node, path).text() for path in paths)), "")


@dataclass(frozen=True, kw_only=True)
class Kind:
    name: str
    label: str
    wrapper: str = ""  # the one key of the payload, if it has one
    subject: Sequence[str] = _SUBJECTS
    summary: Callable[[Node], str] | None = None

    def content(self, payload: Node) -> Node:
        """The payload without its wrapper. Amazon's guides and schemas disagree on some."""
        if self.wrapper and payload[self.wrapper]:
            return payload[self.wrapper]
        inner = [value for _, value in payload.fields()]
        return inner[0] if len(inner) == 1 and isinstance(inner[0].value, dict | list) else payload

    def partner_of(self, content: Node) -> str:
        return first(content, _PARTNERS).removeprefix("amzn1.merchant.o.")

    def marketplace_of(self, content: Node) -> str:
        return first(content, _MARKETPLACES)

    def subject_of(self, content: Node) -> str:
        return first(content, self.subject)

    def summary_of(self, content: Node) -> str:
        if self.summary:
            return self.summary(content)
        subject = self.subject_of(content)
        return f"{self.label}: {subject}." if subject else f"{self.label}."
