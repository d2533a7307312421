"""Notifications about prices and fees."""

from decimal import Decimal

from notifications.catalogue.kinds import (
    AGGREGATION,
    EXPRESSION,
    MARKETPLACE_IDS,
    Kind,
    Section,
    at,
)
from notifications.catalogue.phrases import (
    labelled,
    listed,
    money,
    price,
    sentence,
    where,
    word,
    yes_no,
)
from sellerhub.lenient_json import Node

ASIN = ("OfferChangeTrigger.Asin",)


def _landed(offer: Node) -> Decimal | None:
    """Return an offer's landed price: the listing price plus shipping."""
    listing = offer["ListingPrice"]["Amount"].decimal()
    summed = None if listing is None else listing + (offer["Shipping"]["Amount"].decimal() or 0)
    return offer["LandedPrice"]["Amount"].decimal() or summed


def _landed_text(offer: Node) -> str:
    currency = (offer["LandedPrice"] or offer["ListingPrice"])["CurrencyCode"].key()
    return money(_landed(offer), currency)


def _cheapest(offers: list[Node]) -> Node:
    return min(filter(_landed, offers), key=lambda offer: _landed(offer) or 0, default=Node())


def _is_own(offer: Node, content: Node) -> bool:
    return bool(offer["SellerId"].text()) and offer["SellerId"].text() == content["SellerId"].text()


def holds_featured_offer(content: Node) -> bool | None:
    """Whether the seller has the Featured Offer, or None if the message does not say."""
    own = [offer["IsBuyBoxWinner"].flag() for offer in content["Offers"] if _is_own(offer, content)]
    if any(own):
        return True
    another = any(offer["IsBuyBoxWinner"].flag() for offer in content["Offers"])
    return False if own and (another or False in own) else None


def is_about_new_items(content: Node) -> bool:
    """Offers of used items come in messages of their own, and have their own Featured Offer."""
    return word(content["OfferChangeTrigger"]["ItemCondition"]) in ("", "new")


def _lowest(content: Node) -> str:
    condition = word(content["OfferChangeTrigger"]["ItemCondition"])
    singles = [
        one
        for one in content["Summary"]["LowestPrices"]
        if one["QuantityTier"].integer() in (None, 1)
    ]
    same_condition = [one for one in singles if word(one["Condition"]) == condition]
    lowest = _cheapest(same_condition or singles)
    return labelled(
        f"lowest {'' if same_condition else word(lowest['Condition'])}".strip(),
        _landed_text(lowest),
    )


def _offers_changed(content: Node, business: str = "") -> str:
    on = f"on {at(content, ASIN[0]).key()}{where(content)}"
    own = [offer for offer in content["Offers"] if _is_own(offer, content)]
    winning = [offer for offer in own if offer["IsBuyBoxWinner"].flag()]
    # One message cannot say whether the Featured Offer was ours before.
    start = {
        True: f"You have the {business}Featured Offer {on}",
        False: f"You do not have the {business}Featured Offer {on}",
        None: f"{f'{business}offers'.capitalize()} changed {on}",
    }[holds_featured_offer(content)]
    return sentence(
        start, labelled("yours", _landed_text(_cheapest(winning or own))), _lowest(content)
    )


def _price_rows(prices: Node) -> list[list[str]]:
    return [
        [
            word(one["Condition"]).capitalize(),
            one["FulfillmentChannel"].key(),
            one["QuantityTier"].text(),
            _landed_text(one),
        ]
        for one in prices
    ]


def _offer_sections(content: Node) -> list[Section]:
    offers = [
        [
            "You" if _is_own(offer, content) else offer["SellerId"].key(),
            word(offer["SubCondition"]).capitalize(),
            price(offer["ListingPrice"]),
            price(offer["Shipping"]),
            _landed_text(offer),
            yes_no(offer["IsFulfilledByAmazon"]),
            yes_no(offer["IsBuyBoxWinner"]),
        ]
        for offer in content["Offers"]
    ]
    columns = ("Seller", "Condition", "Price", "Shipping", "Total", "Amazon ships", "Featured")
    brief = ("Condition", "Shipped by", "From quantity", "With shipping")
    return [
        Section("Offers", offers, columns),
        Section("Featured prices", _price_rows(content["Summary"]["BuyBoxPrices"]), brief),
        Section("Lowest prices", _price_rows(content["Summary"]["LowestPrices"]), brief),
    ]


def _pricing_health(content: Node) -> str:
    issue, on = content["IssueType"], f"on {at(content, ASIN[0]).key()}{where(content)}"
    start = f"Your offer {on} has a pricing issue"
    if issue.text().lower() == "buyboxdisqualification":
        start = f"Your offer {on} cannot be the Featured Offer"
    competitive = price(content["Summary"]["ReferencePrice"]["CompetitivePriceThreshold"])
    yours = labelled("yours", _landed_text(content["MerchantOffer"]))
    return sentence(start, yours, labelled("competitive price", competitive))


def _reference_prices(content: Node) -> list[Section]:
    references = content["Summary"]["ReferencePrice"].fields()
    rows = [[word(Node(name)).capitalize(), price(value)] for name, value in references]
    return [Section("Prices that Amazon compares with", rows, ("Reference", "Price"))]


def _promoted(content: Node) -> list[str]:
    groups = content["Identifiers"]
    return [one["IdentifierValueId"].key() for group in groups for one in group["IdentifierValues"]]


def _fee_promotion(content: Node) -> str:
    scope = labelled(" for", listed(dict.fromkeys(_promoted(content))))
    start = f"A fee promotion ({word(content['FeePromotionType'])}){scope}{where(content)}"
    return sentence(start, content["FeePromotionTypeDescription"].text().rstrip("."))


def _fees(content: Node) -> list[Section]:
    rows = [
        [
            word(one["FeeType"]).capitalize(),
            one["FeeDiscountType"].text(),
            one["FeeDiscountValue"].text(),
        ]
        for one in content["PromotionInformation"] or content["PromotionInformations"]
    ]
    return [Section("Discounts", rows, ("Fee", "Kind of discount", "Value"))]


KINDS = [
    Kind(
        name="ANY_OFFER_CHANGED",
        label="Offers changed",
        high_volume=True,
        role="Pricing",
        directives=(MARKETPLACE_IDS, AGGREGATION, EXPRESSION),
        wrapper="AnyOfferChangedNotification",
        subject=ASIN,
        summary=_offers_changed,
        sections=_offer_sections,
    ),
    Kind(
        name="B2B_ANY_OFFER_CHANGED",
        label="Business offers changed",
        high_volume=True,
        role="Pricing",
        directives=(EXPRESSION,),
        wrapper="B2BAnyOfferChangedNotification",
        subject=ASIN,
        summary=lambda content: _offers_changed(content, "business "),
        sections=_offer_sections,
    ),
    Kind(
        name="PRICING_HEALTH",
        label="Pricing health",
        role="Pricing",
        directives=(EXPRESSION,),
        recommended="An alert when a price rules out the Featured Offer",
        subject=ASIN,
        summary=_pricing_health,
        sections=_reference_prices,
    ),
    Kind(
        name="FEE_PROMOTION",
        label="Fee promotion",
        directives=(EXPRESSION,),
        wrapper="FeePromotionNotification",
        subject=("FeePromotionType",),
        summary=_fee_promotion,
        sections=_fees,
    ),
]
