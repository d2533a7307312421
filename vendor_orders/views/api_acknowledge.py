"""The API's operations on a PO's acknowledgement."""

from collections.abc import Iterable
from datetime import date
from typing import Annotated

from django.http import HttpRequest
from ninja import Path, Query, Router, Status
from pydantic import Field

from sellerhub.api.errors import ApiError
from sellerhub.api.models import Scope
from sellerhub.api.operations import InAccount, Needs, Submitted, only_one, replies
from sellerhub.api.schemas import Body, Day, Money, Text, Whole
from sellerhub.errors import Problem
from sellerhub.outbox import actions
from sellerhub.outbox.models import NO_PREVIOUS
from vendor_orders.acknowledgements import acknowledging, form_fields, from_software, line_state
from vendor_orders.acknowledgements.findings import Finding
from vendor_orders.line_values import LineAnswer, Reason
from vendor_orders.models import PurchaseOrder
from vendor_orders.workbench.one_order import OrderProposal

ROUTE = "purchase-orders/{po_number}/acknowledgement"
MOST_LINES = 10_000
MOST_FINDINGS = 20

router = Router(tags=["Writes"])


class AnsweredLine(Body):
    line: Text = Field(description="As in po-lines.")
    accepted: Whole = Field(0, description="In the line's own unit, like `ordered_amount`.")
    accepted_on: Day | None = Field(None, description="By default, within the PO's window.")
    backordered: Whole = 0
    backordered_until: Day | None = Field(None, description="A backorder needs it.")
    rejected: Whole = 0
    reason: Reason | None = Field(None, description="A rejection needs it.")
    cost: Money | None = Field(None, description="By default the PO's. It can only be lower.")


class Acknowledgement(Body):
    revision: Whole = Field(description="From po-lines. If the PO has changed, nothing is sent.")
    previous: Whole = Field(
        NO_PREVIOUS, description="To amend or send again, the `id` of the latest acknowledgement."
    )
    lines: list[AnsweredLine] = Field(min_length=1, max_length=MOST_LINES, fail_fast=True)


@router.post(
    ROUTE,
    auth=Needs(Scope.ACKNOWLEDGE),
    response=replies(Submitted, 200, 202),
    operation_id="acknowledge",
    summary="Acknowledge a PO",
)
def acknowledge(
    request: HttpRequest,
    po_number: Annotated[Text, Path()],
    chosen: Query[InAccount],
    body: Acknowledgement,
) -> Status:
    """Queues an acknowledgement, and replies 202. A repeated request gets 200, and sends nothing.

    The first must answer every line, and each line's amounts must add up to what was ordered.
    Nothing can be accepted beyond the stock that is free. `warnings` has what the form's review
    would say, such as a price mismatch and what it gives away.
    """
    order = _order(po_number, chosen)
    typed = _answers(order, body.lines)
    proposal = OrderProposal(order, line_state.of_order(order))
    if refusals := proposal.refusals(typed):
        raise Problem(" ".join(_in_words(refusals[:MOST_FINDINGS])))
    taken = proposal.warnings(typed)
    try:
        done = from_software.acknowledge(
            order, typed, revision=body.revision, previous=body.previous
        )
    except acknowledging.OrderChanged as changed:
        raise Problem(f"revision: {changed} Read its lines again.") from None
    except acknowledging.BreaksRules as broken:
        raise Problem(" ".join(_in_words(broken.plan.blockers[:MOST_FINDINGS]))) from None
    warnings = done.warnings + taken if done.is_new else []
    reply = Submitted.of(done.submission, *_in_words(warnings))
    return Status(202 if done.is_new else 200, reply)


@router.get(
    ROUTE,
    auth=Needs(Scope.READ),
    response=replies(Submitted),
    operation_id="read_acknowledgement",
    summary="Read a PO's acknowledgement",
)
def latest(
    request: HttpRequest, po_number: Annotated[Text, Path()], chosen: Query[InAccount]
) -> Submitted:
    """The latest that SellerHub has queued, whoever made it. Its quantities are in po-lines."""
    if submission := actions.latest(_order(po_number, chosen).subject):
        return Submitted.of(submission)
    raise ApiError(404, f"SellerHub has not acknowledged PO {po_number}.")


def _order(number: str, chosen: InAccount) -> PurchaseOrder:
    orders = PurchaseOrder.objects.filter(number=number).select_related("account")
    return only_one(orders, chosen, f"PO {number}")


def _answers(order: PurchaseOrder, lines: list[AnsweredLine]) -> dict[str, LineAnswer]:
    """The answers by line key."""
    keys = {line.shown_key: line.key for line in order.lines.all()}
    typed = {}
    for at, one in enumerate(lines):
        field = f"lines[{at}]"
        if one.line not in keys:
            raise Problem(f"{field}.line: PO {order} has no line “{one.line}”.")
        if keys[one.line] in typed:
            raise ApiError(400, f"{field}.line: Line {one.line} is given twice.")
        typed[keys[one.line]] = LineAnswer(
            accepted=one.accepted,
            accepted_on=_day(one.accepted_on, f"{field}.accepted_on") if one.accepted else None,
            backordered=one.backordered,
            backordered_on=(
                _day(one.backordered_until, f"{field}.backordered_until")
                if one.backordered
                else None
            ),
            rejected=one.rejected,
            reason=one.reason.value if one.reason and one.rejected else "",
            cost=one.cost,
        )
    # A line without amounts is a line left out, as on the form.
    return {key: answer for key, answer in typed.items() if answer.total}


def _day(day: date | None, field: str) -> date | None:
    try:
        return form_fields.read_day(day.isoformat()) if day else None
    except ValueError:
        raise ApiError(400, f"{field}: {day} is too far from today.") from None


def _in_words(findings: Iterable[Finding]) -> list[str]:
    return [f"Line {one.line}: {one.text}" if one.line else one.text for one in findings]
