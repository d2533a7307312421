"""The simulator's names for the calls at which the storm aims its faults and kills."""

ACKNOWLEDGE, NOTIFY = "submitAcknowledgement", "SubmitShipmentConfirmations"
INVOICE, CONFIRM_SHIPMENT, CREATE_FEED = "submitInvoices", "confirmShipment", "createFeed"
HOLD, RELEASE = "shipstation/holduntil", "shipstation/restorefromhold"
RECEIVE, DELETE = "ReceiveMessage", "DeleteMessageBatch"

VENDOR_WRITES = (ACKNOWLEDGE, NOTIFY, INVOICE)
_BY_END_OF_PATH = {
    "acknowledgements": ACKNOWLEDGE,
    "shipmentConfirmations": NOTIFY,
    "invoices": INVOICE,
    "shipmentConfirmation": CONFIRM_SHIPMENT,
    "feeds": CREATE_FEED,
    "holduntil": HOLD,
    "restorefromhold": RELEASE,
}
WRITES = tuple(_BY_END_OF_PATH.values())


def name_of(request):
    """The name of a write or of a call to SQS. None for any other call."""
    if target := request.headers.get("x-amz-target"):
        return target.partition(".")[2]
    is_write = request.method == "POST"
    return _BY_END_OF_PATH.get(request.path.rpartition("/")[2]) if is_write else None
