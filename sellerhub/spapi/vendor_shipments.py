"""The Vendor Shipments API. Amazon calls a shipment notice (ASN) a shipment confirmation."""

from collections.abc import Sequence

from sellerhub.http import Reply
from sellerhub.spapi.client import Client, Operation

_BASE = "/vendor/shipping/v1"
CONFIRM = Operation("SubmitShipmentConfirmations", "POST", f"{_BASE}/shipmentConfirmations", 10, 10)
GET_DETAILS = Operation("GetShipmentDetails", "GET", f"{_BASE}/shipments", 10, 10)


def confirm(client: Client, confirmations: Sequence[object]) -> tuple[str, Reply]:
    """Submit notices. The transaction id returned means only that they are queued."""
    reply = client.call(CONFIRM, body={"shipmentConfirmations": list(confirmations)})
    return reply.body["payload"]["transactionId"].key(), reply


def is_shipped(client: Client, shipment_id: str) -> bool:
    """Whether Amazon lists this shipment as shipped. False proves nothing: it omits many."""
    reply = client.call(GET_DETAILS, query={"vendorShipmentIdentifier": shipment_id, "limit": "50"})
    # Amazon has been seen to ignore filters, so what comes back is searched.
    return any(
        shipment["vendorShipmentIdentifier"].key() == shipment_id
        and shipment["currentShipmentStatus"].text().lower() == "shipped"
        for shipment in reply.body["payload"]["shipments"]
    )
