"""The fields that SellerHub keeps of Kibo's records. No other field is ever stored."""

import re
from dataclasses import asdict, dataclass

from django.db import models

from sellerhub.lenient_json import Node
from sellerhub.ui.filters import clean_identifier
from sellerhub.ui.words import shorten

IN_CATALOGUE = "InCatalogue"  # Kibo gives a product no status


class Kind(models.TextChoices):
    ORDER = "order"
    SHIPMENT = "shipment"
    RETURN = "return"
    PRODUCT = "product"


@dataclass(frozen=True, kw_only=True)
class Facts:
    """What is known about an entity, as Kibo spells it. An empty field is not known."""

    number: str = ""
    name: str = ""
    status: str = ""
    step: str = ""
    location: str = ""
    order_key: str = ""
    order_number: str = ""
    external_id: str = ""
    channel: str = ""
    payment_status: str = ""
    fulfillment_status: str = ""
    amount: str = ""
    currency: str = ""
    submitted_at: str = ""
    return_type: str = ""
    upc: str = ""
    stock: str = ""

    def known(self) -> dict[str, str]:
        return {name: value for name, value in asdict(self).items() if value}


def _amount(node: Node) -> str:
    amount = node.decimal()
    if amount is None:
        return ""
    # JSON numbers drop their trailing zeros.
    return f"{amount:.2f}" if amount == round(amount, 2) else f"{amount.normalize():f}"


def from_record(kind: str, record: Node) -> Facts:
    """Pick the fields that SellerHub keeps out of one of Kibo's records."""
    match kind:
        case Kind.ORDER:
            return Facts(
                number=record["orderNumber"].key(),
                status=record["status"].key(),
                external_id=record["externalId"].key(),
                channel=record["channelCode"].key(),
                payment_status=record["paymentStatus"].key(),
                fulfillment_status=record["fulfillmentStatus"].key(),
                amount=_amount(record["total"]),
                currency=record["currencyCode"].key(),
                submitted_at=record["submittedDate"].key(),
            )
        case Kind.SHIPMENT:
            return Facts(
                status=record["shipmentStatus"].key(),
                location=record["fulfillmentLocationCode"].key(),
                order_key=record["orderId"].key(),
                order_number=record["orderNumber"].key(),
                external_id=record["externalOrderId"].key(),
            )
        case Kind.RETURN:
            return Facts(
                number=record["returnNumber"].key(),
                status=record["status"].key(),
                return_type=record["returnType"].key(),
                order_key=record["originalOrderId"].key(),
                order_number=record["originalOrderNumber"].key(),
                amount=_amount(record["refundAmount"]),
                currency=record["currencyCode"].key(),
            )
        case _:
            return Facts(
                name=shorten(record["content"]["productName"].text()),
                status=IN_CATALOGUE,
                amount=_amount(record["price"]["price"]),
                currency=record["price"]["isoCurrencyCode"].key(),
                upc=record["upc"].key(),
            )


def amazon_order_id(external_id: str) -> str:
    """Extract the Amazon order id from an external id, which may have a prefix such as "AMZ-"."""
    text = clean_identifier(external_id)
    found = re.search(r"(?<!\d)\d{3}-\d{7}-\d{7}(?!\d)", text)
    return found[0] if found else text
