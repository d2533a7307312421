"""The `shipment.sent` event, for webhooks."""

from collections.abc import Iterator, Sequence

from sellerhub.outbox.models import Submission
from sellerhub.webhooks.events import Event

NAME = "shipment.sent"


def describe(submissions: Sequence[Submission]) -> Iterator[Event]:
    """Describe each notice as it was sent, whatever has changed in its shipment since."""
    for submission in submissions:
        notice = submission.payload["confirmation"]
        items = [
            {
                "po_number": item["itemDetails"]["purchaseOrderNumber"],
                "asin": item.get("amazonProductIdentifier"),
                "eaches": item["shippedQuantity"]["amount"] * item["shippedQuantity"]["unitSize"],
            }
            for item in notice["shippedItems"]
        ]
        data = {
            "shipment_id": notice["shipmentIdentifier"],
            "vendor_code": notice["sellingParty"]["partyId"],
            "ship_to": notice["shipToParty"]["partyId"],
            "cartons": len(notice["cartons"]),
            "shipped_at": notice["shippedDate"],
            "is_correction": notice["shipmentConfirmationType"] == "Replace",
            "items": items,
        }
        yield Event(submission.subject, data)
