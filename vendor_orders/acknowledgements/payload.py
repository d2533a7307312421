"""Building the facts that the preflight checks, and the request that Amazon gets."""

import math
import re
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils import timezone

from sellerhub.spapi.vendor_shapes import Price
from vendor_orders.acknowledgements.facts import LineFacts, OrderFacts
from vendor_orders.acknowledgements.line_state import LineState
from vendor_orders.line_values import LineAnswer
from vendor_orders.models import Line, PurchaseOrder


def is_book(line: Line) -> bool:
    """Whether the line is for a book, whose ASIN or product id is an ISBN."""
    by_asin = re.fullmatch(r"\d{9}[\dX]", line.asin)
    return bool(by_asin or re.fullmatch(r"97[89]\d{10}", line.vendor_product_id))


def _only_currency(lines: Sequence[Line]) -> str:
    """The PO's one currency, for lines that name none. "" if it has none or several."""
    found = {currency for line in lines for currency in (line.currency, line.list_currency)} - {""}
    return found.pop() if len(found) == 1 else ""


def facts_of(order: PurchaseOrder, line_states: Sequence[LineState]) -> OrderFacts:
    currency = _only_currency([state.line for state in line_states])
    start, end = order.window_start, order.window_end
    return OrderFacts(
        is_closed=order.is_closed,
        vendor_code=order.vendor_code,
        is_acknowledged_unread=order.is_past_new and not any(one.effective for one in line_states),
        ordered_at=order.ordered_at,
        window=(timezone.localdate(start), timezone.localdate(end)) if start and end else None,
        lines=[_line_facts(one, currency) for one in line_states if not one.line.is_cancelled],
        now=timezone.now(),
        today=timezone.localdate(),
        is_from_export=order.is_from_export,
        is_for_file=order.is_confirmed_by_file,
    )


def _line_facts(state: LineState, currency: str) -> LineFacts:
    line = state.line
    return LineFacts(
        key=line.key,
        is_identified=not line.key.startswith("#") and bool(line.asin or line.vendor_product_id),
        ordered=line.ordered,
        backorder_allowed=line.backorder_allowed,
        price=Price(line.cost, line.currency or currency, line.weight_unit),
        is_book=is_book(line),
        has_list_price=bool(line.list_price),
        effective=state.effective,
        first_promised=state.first_promised,
        changed_since_answer=state.changed_since_answer,
        is_unconfirmed=state.is_unconfirmed,
        is_from_vendor_central=bool(state.effective and not state.current),
        shipped=_shipped(state),
    )


def _shipped(state: LineState) -> LineAnswer:
    """How much of the line's answer has shipped, in its own unit. Accepted units ship first."""
    gone, size = state.shipped.gone, state.line.ordered.eaches_per_unit
    if not gone or not size:
        return LineAnswer()
    # A case that has shipped in part stays, unless Amazon may have changed the case size since.
    amount = gone // size if state.changed_since_answer else math.ceil(gone / size)
    amount = min(amount, state.line.amount or 0)
    answer = state.effective_in_current_unit or LineAnswer(accepted=amount)
    accepted = min(amount, answer.accepted)
    return LineAnswer(accepted=accepted, backordered=min(amount, answer.promised) - accepted)


def payload(
    order: PurchaseOrder, lines: Sequence[Line], answers: Mapping[str, LineAnswer]
) -> dict[str, Any]:
    """The request for one PO, without `acknowledgementDate`, which is set when it is sent."""
    currency = _only_currency(lines)
    date_key = "scheduledDeliveryDate" if order.window_kind == "delivery" else "scheduledShipDate"
    return {
        "purchaseOrderNumber": order.number,
        "sellingParty": {"partyId": order.vendor_code},
        "items": [
            _item(line, answers[line.key], line.currency or currency, date_key)
            for line in lines
            if line.key in answers
        ],
    }


def _given(**values: object) -> dict[str, object]:
    return {name: value for name, value in values.items() if value not in (None, "")}


def _item(line: Line, answer: LineAnswer, currency: str, date_key: str) -> dict[str, object]:
    def quantity(amount: int | None) -> dict[str, object]:
        return _given(amount=amount, unitOfMeasure=line.unit, unitSize=line.unit_size)

    def part(code: str, amount: int, day: date | None, reason: str = "") -> dict[str, object]:
        # Noon in UTC is the same day in nearly every zone that Amazon buys in.
        when = {date_key: f"{day.isoformat()}T12:00:00Z"} if day else {}
        amounts = {"acknowledgementCode": code, "acknowledgedQuantity": quantity(amount)}
        return _given(**amounts, **when, rejectionReason=reason) if amount else {}

    assert answer.cost is not None, "the preflight fills in the cost"
    parts = [
        part("Accepted", answer.accepted, answer.accepted_on),
        part("Backordered", answer.backordered, answer.backordered_on),
        part("Rejected", answer.rejected, None, answer.reason),
    ]
    item = _given(
        itemSequenceNumber=line.sequence,
        amazonProductIdentifier=line.asin,
        vendorProductIdentifier=line.vendor_product_id,
        orderedQuantity=quantity(line.amount),
        netCost=_given(
            currencyCode=currency, amount=f"{answer.cost:f}", unitOfMeasure=line.weight_unit
        ),
        itemAcknowledgements=[one for one in parts if one],
    )
    if is_book(line) and line.list_price:
        listed = {"currencyCode": line.list_currency or currency, "amount": f"{line.list_price:f}"}
        multiplier = round(answer.cost / Decimal(line.list_price), 4)
        item |= {"listPrice": listed, "discountMultiplier": f"{multiplier:f}"}
    return item
