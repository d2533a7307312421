"""The business rules that Amazon applies to an acknowledgement, some time after receiving it."""

from datetime import timedelta
from decimal import Decimal

from simulator.purchase_orders import Entry, Line, PurchaseOrder
from simulator.transactions import Refusal
from simulator.wire import Json, now

CHANGES_WITHIN = timedelta(hours=48)


def process(order: PurchaseOrder, acknowledgement: Json) -> None:
    """Record every line of the acknowledgement, or raise Refusal and record none."""
    if order.state == "Closed":
        raise Refusal("the order is closed")
    if acknowledgement["sellingParty"].get("partyId") != order.vendor_code:
        raise Refusal("the selling party is not the order's")
    entries: dict[int, Entry] = {}
    for item in acknowledgement["items"]:
        sequence = str(item.get("itemSequenceNumber"))
        if not sequence.isdecimal() or not 1 <= int(sequence) <= len(order.lines):
            raise Refusal(f"itemSequenceNumber {sequence} is not on the order")
        try:
            entries[int(sequence)] = _entry(order, order.lines[int(sequence) - 1], item)
        except Refusal as refusal:
            raise Refusal(f"itemSequenceNumber {sequence}: {refusal}") from None
    is_first = order.state == "New"
    for number, line in enumerate(order.lines, 1):
        if number in entries:
            line.history.append(entries[number])
        elif is_first and line.amount:
            line.history.append(Entry(now(), 0, line.amount))  # a missing line counts as rejected
    order.updated_at = now()


def _entry(order: PurchaseOrder, line: Line, item: Json) -> Entry:
    products = (item.get("amazonProductIdentifier"), item.get("vendorProductIdentifier"))
    if products != (line.asin, line.product_id):
        raise Refusal("the product identifiers are not the order's")
    cost = item.get("netCost", {}).get("amount", "0")
    if not 0 < Decimal(cost) <= Decimal(line.cost):
        raise Refusal("netCost is missing or above the order's")
    amounts = {"Accepted": 0, "Backordered": 0, "Rejected": 0}
    for part in item["itemAcknowledgements"]:
        quantity = part["acknowledgedQuantity"]
        if quantity != line.quantity(quantity["amount"]) or quantity["amount"] < 1:
            raise Refusal("a quantity is not above 0, or not in the order's unit")
        amounts[part["acknowledgementCode"]] += quantity["amount"]
    if sum(amounts.values()) > line.amount:
        raise Refusal("more is acknowledged than ordered")
    if amounts["Backordered"] and not line.backorder_allowed:
        raise Refusal("backorders are not allowed")
    entry = Entry(now(), amounts["Accepted"] + amounts["Backordered"], amounts["Rejected"], cost)
    if line.history:
        _check_update(order, line, entry)
    return entry


def _check_update(order: PurchaseOrder, line: Line, entry: Entry) -> None:
    if entry.accepted and not line.history[0].accepted:
        raise Refusal("a rejected item cannot be accepted")
    last = line.history[-1]
    is_change = (entry.accepted, entry.rejected) != (last.accepted, last.rejected) or (
        Decimal(entry.cost) != Decimal(last.cost or entry.cost)
    )
    if is_change and now() - (line.changed_at or order.ordered_at) > CHANGES_WITHIN:
        raise Refusal("only dates can change after 48 hours")
