"""The XML of the feed that cancels orders, and of its processing report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element, ParseError, SubElement, tostring

from defusedxml.ElementTree import fromstring

from sellerhub.spapi.errors import BadReply
from sellerhub.text import as_key, clean

FEED_TYPE = "POST_ORDER_ACKNOWLEDGEMENT_DATA"
WHOLE_FEED = "0"  # the message id of an error that concerns every message
_SCHEMA = {
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xsi:noNamespaceSchemaLocation": "amzn-envelope.xsd",
}


@dataclass(frozen=True)
class Cancel:
    message_id: int
    order_id: str
    item_ids: Sequence[str]


@dataclass(frozen=True)
class Failure:
    message_id: str
    order_id: str
    text: str


@dataclass(frozen=True)
class Report:
    failures: Sequence[Failure]
    is_complete: bool  # False if it counts errors that it does not list


def write(merchant_id: str, cancels: Sequence[Cancel]) -> bytes:
    root = Element("AmazonEnvelope", _SCHEMA)
    _fill(
        SubElement(root, "Header"), {"DocumentVersion": "1.01", "MerchantIdentifier": merchant_id}
    )
    _fill(root, {"MessageType": "OrderAcknowledgement"})
    for cancel in cancels:
        message = _fill(SubElement(root, "Message"), {"MessageID": str(cancel.message_id)})
        # "Failure" is Amazon's word for cancelling. "Success" would only acknowledge the order.
        order = _fill(
            SubElement(message, "OrderAcknowledgement"),
            {"AmazonOrderID": cancel.order_id, "StatusCode": "Failure"},
        )
        for item_id in cancel.item_ids:
            item = {"AmazonOrderItemCode": item_id, "CancelReason": "BuyerCanceled"}
            _fill(SubElement(order, "Item"), item)
    document: bytes = tostring(root, encoding="UTF-8", xml_declaration=True)
    return document


def _fill(parent: Element, values: Mapping[str, str]) -> Element:
    for name, text in values.items():
        SubElement(parent, name).text = text
    return parent


def read_report(content: bytes) -> Report:
    """Raises BadReply unless it is a processing report that says how many messages failed."""
    try:
        root = fromstring(content.lstrip())
    except (ParseError, ValueError, LookupError):
        raise BadReply("it is not XML") from None
    counted = _text(root, "MessagesWithError")
    if not (counted.isascii() and counted.isdecimal() and len(counted) < 10):
        raise BadReply("it is not a processing report")
    failures = [
        Failure(
            as_key(_text(result, "MessageID")),
            as_key(_text(result, "AmazonOrderID")),
            _error_text(result),
        )
        for result in root.iterfind(".//{*}Result")
        if _text(result, "ResultCode").lower() != "warning"
    ]
    return Report(failures, len({one.message_id for one in failures}) >= int(counted))


def _error_text(result: Element) -> str:
    words = _text(result, "ResultDescription")[:500].rstrip(".") or "Amazon gave no reason"
    code = _text(result, "ResultMessageCode")[:20]
    return f"{words} (code {code})." if code else f"{words}."


def _text(parent: Element, name: str) -> str:
    return clean(" ".join(parent.findtext(f".//{{*}}{name}", "").split()))
