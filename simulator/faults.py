"""Switches for the ways in which Amazon is known to misbehave."""

from collections import Counter
from dataclasses import dataclass

FAULTS = {
    # Any call. Give `operation` to limit the fault to one operation.
    "throttle": "Answer 429.",
    "unavailable": "Answer 503, having done nothing.",
    "server_error": "Answer 500, having done nothing.",
    "error_after": "Do the work, then answer 500.",
    "passing_400": "Answer 400 to a sound request.",
    "html_page": "Answer 502 with an HTML page.",
    "drop_before": "Close the connection, having done nothing.",
    "drop_after": "Do the work, then close the connection.",
    "endless_reply": "Do the work, then trickle a reply that never ends.",
    "account_hangs": "Trickle a reply for ever, having done nothing. `operation` is a partner id.",
    "token_expires": "Expire the caller's token early.",
    "secret_expired": "Answer 403, because the client secret is overdue.",
    "forbidden": "Answer 403, as for a missing role.",
    # Listings.
    "empty_page": "Give an empty page with a next token.",
    "repeat_page": "Give the same page again, under a new token.",
    "ignore_filters": "Ignore the query, and list every order.",
    "hide_orders": "Leave POs out of every listing, and answer 404 for them.",
    "refuse_fulfillment": "Answer 400 to a search of orders that asks for FULFILLMENT.",
    # A vendor's transactions.
    "no_effect": "Give a transaction id, and do nothing.",
    "transaction_fails": "Fail the transaction, with no useful text.",
    "stays_processing": "Apply a shipment confirmation, and never report Success.",
    "invoice_fails": "Fail an invoice's transaction with six identical errors that say nothing.",
    "invoice_rejected_later": "Take an invoice, and reject it where only Vendor Central shows it.",
    # GetShipmentDetails. For a missing role, use `forbidden` with this operation.
    "hide_shipments": "List no shipments, although some exist.",
    "shipments_not_found": "Answer 404 ResourceNotFound.",
    "odd_shipment_details": "Give times without a zone, and spell the status another way.",
    # Notifications.
    "deliver_twice": "Deliver a notification twice under one id.",
    "deliver_ten_ids": "Deliver a notification ten times under different ids.",
    "deliver_late": "Hold a notification back until after the next one.",
    "deliver_nothing": "Drop a notification.",
    "version_as_number": "Give a subscription's payloadVersion as a number.",
    # ShipStation.
    "shipstation_update_not_found": "Answer 404 to an update of an order that exists.",
    "shipstation_ignores_update": "Report success, and change nothing.",
    "shipstation_redirects": "Answer 307, with another path.",
    # SQS.
    "stale_policy": "Give the policy that a queue had before its last change.",
    "delete_fails": "Report one entry of a DeleteMessageBatch as failed.",
}


@dataclass
class _Switch:
    name: str
    operation: str
    times: int | None
    after: int


class Faults:
    def __init__(self) -> None:
        self._switches: list[_Switch] = []
        self.struck: Counter[str] = Counter()

    def on(self, name: str, *, operation: str = "", times: int | None = 1, after: int = 0) -> None:
        """Turn a fault on for `times` calls (None: for ever), skipping the first `after`."""
        if name not in FAULTS:
            raise ValueError(f"There is no fault {name!r}: use one of {', '.join(FAULTS)}.")
        self._switches.append(_Switch(name, operation, times, after))

    def off(self, name: str = "") -> None:
        self._switches = [one for one in self._switches if name not in ("", one.name)]

    def any_on(self) -> bool:
        """Whether any fault is on, including one that has used up its `times`."""
        return bool(self._switches)

    def strikes(self, name: str, operation: str = "") -> bool:
        """Whether this fault should happen now. If so, one of its `times` is used up."""
        for switch in self._switches:
            if switch.name != name or switch.operation not in ("", operation) or switch.times == 0:
                continue
            if switch.after:
                switch.after -= 1
                continue
            if switch.times is not None:
                switch.times -= 1
            self.struck[name] += 1
            return True
        return False
