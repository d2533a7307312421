"""Which events raise an alert, and which clear it. To add an alert, add a row to RULES."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from notifications import catalogue
from notifications.catalogue.fulfilment import fulfilment_status
from notifications.catalogue.kinds import first, marketplace_of
from notifications.catalogue.listings import SKU, flags
from notifications.catalogue.offers import ASIN, holds_featured_offer, is_about_new_items
from notifications.catalogue.phrases import where
from sellerhub.lenient_json import Node

FEATURED_OFFER = "featured_offer"
# The kinds of alert that open the Listing page, worst first.
LISTING_KINDS = (
    "not_buyable",
    "listing_errors",
    "pricing_health",
    FEATURED_OFFER,
    "brand_content",
    "product_type",
)


@dataclass(frozen=True)
class Reading:
    """What one message says about one thing: which thing, and whether it needs an alert."""

    key: str
    is_bad: bool
    text: str = ""  # the alert's text, if it is not the message's summary


Reader = Callable[[Node], Reading | None]  # returns None if the message does not say


@dataclass(frozen=True)
class Rule:
    """A kind of alert, with a reader for each notification type that raises or clears it."""

    kind: str
    label: str
    readers: Mapping[str, Reader]
    urgent: bool = False
    off_by_default: bool = False
    # The alert is only for what the seller once had. Its bad events come in a stream, so they do
    # not end a dismissal.
    is_loss: bool = False


def _about(content: Node, paths: tuple[str, ...], is_bad: bool) -> Reading | None:
    thing = first(content, paths)
    return Reading(f"{thing} {marketplace_of(content)}", is_bad) if thing else None


def _account_status(content: Node) -> Reading | None:
    is_bad = {"NORMAL": False, "AT_RISK": True, "DEACTIVATED": True}.get(
        content["currentAccountStatus"].text().upper()
    )
    return None if is_bad is None else Reading(f"account {marketplace_of(content)}", is_bad)


def _not_buyable(content: Node) -> Reading | None:
    # A listing is deleted on purpose, and no later event would ever clear its alert.
    is_bad = flags(content["Status"]).isdisjoint({"BUYABLE", "DELETED"})
    return _about(content, SKU, is_bad) if content["Status"] else None


def _listing_errors(content: Node) -> Reading | None:
    severities = content["Severities"]
    return _about(content, SKU, "ERROR" in flags(severities)) if severities else None


def _deleted(content: Node) -> Reading | None:
    return _about(content, SKU, False) if "DELETED" in flags(content["Status"]) else None


def _featured_again(content: Node) -> Reading | None:
    return _about(content, ASIN, False) if holds_featured_offer(content) else None


def _featured(content: Node) -> Reading | None:
    if not is_about_new_items(content):
        return None
    holds = holds_featured_offer(content)
    # Only the 20 best offers are listed, so the seller's own may be missing.
    is_taken = content["SellerId"] and any(
        one["IsBuyBoxWinner"].flag() for one in content["Offers"]
    )
    reading = _about(content, ASIN, not holds) if holds is not None or is_taken else None
    text = f"You lost the Featured Offer on {first(content, ASIN)}{where(content)}."
    return replace(reading, text=text) if reading else None


def _feed(content: Node) -> Reading | None:
    # Each feed has its own alert, because a later feed does not resend this one's content.
    has_failed = content["processingStatus"].text().upper() in ("FATAL", "CANCELLED")
    return _about(content, ("feedId",), True) if has_failed else None


def _report(content: Node) -> Reading | None:
    # Amazon also cancels a report that merely has no data.
    is_bad = {"FATAL": True, "DONE": False}.get(content["processingStatus"].text().upper())
    return None if is_bad is None else _about(content, ("reportType", "reportId"), is_bad)


def _query(content: Node) -> Reading | None:
    has_failed = content["processingStatus"].text().upper() == "FATAL"
    return _about(content, ("queryId",), True) if has_failed else None


def _unfulfillable(content: Node) -> Reading | None:
    order = catalogue.KINDS["FULFILLMENT_ORDER_STATUS"].subject_of(content)
    status = fulfilment_status(content)
    return Reading(order, status in ("unfulfillable", "invalid")) if order and status else None


RULES = [
    Rule(
        "account_status",
        "The account is at risk or deactivated",
        {"ACCOUNT_STATUS_CHANGED": _account_status},
        urgent=True,
    ),
    Rule("not_buyable", "A listing is not buyable", {"LISTINGS_ITEM_STATUS_CHANGE": _not_buyable}),
    Rule(
        "listing_errors",
        "A listing has errors",
        {"LISTINGS_ITEM_ISSUES_CHANGE": _listing_errors, "LISTINGS_ITEM_STATUS_CHANGE": _deleted},
    ),
    Rule(
        "pricing_health",
        "A price rules out the Featured Offer",
        {
            "PRICING_HEALTH": lambda content: _about(content, ASIN, True),
            "ANY_OFFER_CHANGED": _featured_again,
        },
    ),
    Rule(
        FEATURED_OFFER,
        "You lose the Featured Offer",
        {"ANY_OFFER_CHANGED": _featured},
        off_by_default=True,
        is_loss=True,
    ),
    Rule(
        "brand_content",
        "A brand's detail page changed",
        {"BRANDED_ITEM_CONTENT_CHANGE": lambda content: _about(content, ("Asin",), True)},
    ),
    Rule(
        "product_type",
        "A product's type changed",
        {"ITEM_PRODUCT_TYPE_CHANGE": lambda content: _about(content, ("Asin",), True)},
    ),
    Rule("feed_failed", "A feed failed", {"FEED_PROCESSING_FINISHED": _feed}),
    Rule(
        "report_failed",
        "A report or query failed",
        {"REPORT_PROCESSING_FINISHED": _report, "DATA_KIOSK_QUERY_PROCESSING_FINISHED": _query},
    ),
    Rule(
        "unfulfillable",
        "Amazon cannot fulfil an order",
        {"FULFILLMENT_ORDER_STATUS": _unfulfillable},
    ),
]
BY_KIND = {rule.kind: rule for rule in RULES}
