"""What Amazon does with an order acknowledgement feed, and the report that it writes."""

from xml.etree.ElementTree import Element, ParseError
from xml.sax.saxutils import escape

from defusedxml.ElementTree import fromstring

from simulator.faults import Faults
from simulator.seller.book import Book

_REASONS = {"BuyerCanceled", "NoInventory", "GeneralAdjustment", "CustomerExchange"}
_PARSING_FAILED = "5001"
_REFUSED = "18028"  # invented: Amazon's codes for these cases are not published


def process(book: Book, faults: Faults, partner: str, content: bytes) -> bytes:
    """Apply a feed's cancellations, and return its processing report."""
    messages = _messages(partner, content)
    results = [] if messages else [_result("0", _PARSING_FAILED, "XML Parsing Fatal Error", "")]
    for message in messages:
        order_id = message.findtext("OrderAcknowledgement/AmazonOrderID", "")
        if faults.strikes("cancel_fails", order_id):
            error = "The order could not be cancelled."
        else:
            error = _apply(book, faults, partner, message[1])
        if error:
            results.append(_result(message[0].text or "", _REFUSED, error, order_id))
    listed = "" if faults.strikes("report_hides_errors") else "".join(results)
    return (
        '<?xml version="1.0" encoding="UTF-8"?><AmazonEnvelope>'
        "<Header><DocumentVersion>1.02</DocumentVersion></Header>"
        "<MessageType>ProcessingReport</MessageType><Message><MessageID>1</MessageID>"
        "<ProcessingReport><StatusCode>Complete</StatusCode><ProcessingSummary>"
        f"<MessagesProcessed>{len(messages)}</MessagesProcessed>"
        f"<MessagesSuccessful>{max(len(messages) - len(results), 0)}</MessagesSuccessful>"
        f"<MessagesWithError>{len(results)}</MessagesWithError>"
        "<MessagesWithWarning>0</MessagesWithWarning>"
        f"</ProcessingSummary>{listed}</ProcessingReport></Message></AmazonEnvelope>"
    ).encode()


def _messages(partner: str, content: bytes) -> list[Element]:
    """Return the feed's messages, or none if the document does not follow the schema."""
    try:
        root = fromstring(content)
    except ParseError:
        return []
    messages = root.findall("Message")
    is_valid = (
        root.tag == "AmazonEnvelope"
        and [child.tag for child in root] == ["Header", "MessageType", *["Message"] * len(messages)]
        and root.findtext("Header/DocumentVersion") == "1.01"
        and root.findtext("Header/MerchantIdentifier") == partner
        and root.findtext("MessageType") == "OrderAcknowledgement"
        and all([one.tag for one in m] == ["MessageID", "OrderAcknowledgement"] for m in messages)
        and len({message[0].text for message in messages} - {"0"}) == len(messages)
    )
    return messages if is_valid else []


def _apply(book: Book, faults: Faults, partner: str, acknowledgement: Element) -> str:
    """Apply one cancellation, and return the error for the report, or ""."""
    order = book.find(partner, acknowledgement.findtext("AmazonOrderID", ""))
    if not order or order.by_amazon or order.status in ("Pending", "Canceled"):
        return "The order cannot be cancelled in its state."
    items = acknowledgement.findall("Item")
    if any(item.findtext("CancelReason") not in _REASONS for item in items):
        return "The cancel reason is not valid."
    named = {item.findtext("AmazonOrderItemCode") for item in items}
    is_cancel = acknowledgement.findtext("StatusCode") == "Failure"
    is_whole = named == {item.id for item in order.items if item.quantity}
    if not is_cancel or not is_whole or faults.strikes("no_effect", "createFeed"):
        return ""
    if order.status == "Unshipped":
        book.set_status(order, "Canceled")
    else:
        book.ledger.append({"operation": "refund", "order": order.id})
    return ""


def _result(message_id: str, code: str, text: str, order_id: str) -> str:
    return (
        f"<Result><MessageID>{escape(message_id)}</MessageID><ResultCode>Error</ResultCode>"
        f"<ResultMessageCode>{code}</ResultMessageCode>"
        f"<ResultDescription>{text}</ResultDescription>"
        f"<AdditionalInfo><AmazonOrderID>{escape(order_id)}</AmazonOrderID></AdditionalInfo>"
        "</Result>"
    )
