"""The Vendor Invoices API. It has no operation that reads an invoice back."""

from collections.abc import Sequence

from sellerhub.http import Reply
from sellerhub.spapi.client import Client, Operation

SUBMIT = Operation("submitInvoices", "POST", "/vendor/payments/v1/invoices", 10, 10)


def submit(client: Client, invoices: Sequence[object]) -> tuple[str, Reply]:
    """Submit invoices. The transaction id returned means only that they are queued."""
    reply = client.call(SUBMIT, body={"invoices": list(invoices)})
    return reply.body["payload"]["transactionId"].key(), reply
