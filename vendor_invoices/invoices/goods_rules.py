"""The rules about what an invoice bills: its units, their costs, and the total."""

from collections.abc import Iterator, Mapping, Sequence

from django.urls import reverse
from django.utils import timezone

from sellerhub.outbox.states import State
from sellerhub.spapi.vendor_shapes import CASES
from sellerhub.ui.words import some
from vendor_invoices import money
from vendor_invoices.invoices.findings import Finding, Rule
from vendor_invoices.invoices.goods import Goods
from vendor_invoices.invoices.proposals import Proposal
from vendor_invoices.invoices.totals import WEIGHT_UNITS, Item
from vendor_shipments.models import Shipment
from vendor_shipments.notices import history

NO_CREDIT_NOTES = "SellerHub does not make credit notes: make one in Vendor Central."
_WAITS_FOR_NOTICE: dict[str, str] = {
    State.REFUSED: "Amazon refused its notice",
    State.UNKNOWN: "Its notice may not have reached Amazon",
    State.WITHDRAWN: "Its notice was withdrawn",
}


def draft_link(shipment: Shipment, label: str) -> tuple[str, str]:
    return label, reverse("invoice-draft", args=[shipment.pk])


def shipped(
    shipment: Shipment, goods: Sequence[Goods], more: Mapping[int, int]
) -> Iterator[Finding]:
    """Rule 1. `more` has the eaches, by line id, that come on top of those invoiced so far."""

    def finding(text: str) -> Finding:
        link = ("Open the shipment", shipment.get_absolute_url())
        return Finding(Rule.CONFIRMED_AND_SHIPPED, text, link)

    if not shipment.is_marked and shipment.state not in history.TAKEN:
        why = _WAITS_FOR_NOTICE.get(shipment.state, "Its notice has not reached Amazon yet")
        yield finding(f"{why}, so the invoice waits.")
    elif not goods:
        yield finding("Its PO lines are no longer stored, so there is nothing to bill.")
    elif sum(one.eaches for one in goods) != shipment.eaches:
        yield finding("Its units differ from those reported as shipped. Correct its notice first.")
    for one in goods:
        if (billed := one.invoiced + more.get(one.line.pk, 0)) > one.most:
            name = one.line.full_name
            text = (
                f"{name}: {billed:,} units would be invoiced, and only {one.most:,} are accepted."
            )
            link = ("Open the PO", one.line.order.get_absolute_url())
            yield Finding(Rule.CONFIRMED_AND_SHIPPED, text, link)


def dated(proposal: Proposal) -> Iterator[Finding]:
    now, orders = timezone.now(), {one.line.order for one in proposal.goods}
    if early := sorted(one.number for one in orders if one.ordered_at and one.ordered_at > now):
        yield Finding(Rule.DATE, f"An invoice cannot be dated before {some('PO', early)}.")


def lines(proposal: Proposal) -> Iterator[Finding]:
    terms, pairs = proposal.terms, list(zip(proposal.goods, proposal.content.items, strict=True))
    by_count = (one.line for one in proposal.goods if not one.line.weight_unit)
    if not terms.case_cost and any(x.unit == CASES and (x.unit_size or 1) > 1 for x in by_count):
        text = f"Choose whether the cost of a line in cases is for a unit or a case, for {terms}."
        yield Finding(
            Rule.LINES, text, ("Compare both totals", f"{terms.get_absolute_url()}#cases")
        )
    for goods, item in pairs:
        if fault := _fault(item):
            can_weigh = item.weight_unit and not item.weight
            link = draft_link(proposal.shipment, "Enter the weight") if can_weigh else None
            yield Finding(Rule.LINES, f"{item.name}: {fault}.", link)
        elif goods.line.cost is not None and item.cost != goods.line.cost:
            text = (
                f"{item.name}: billed at the {item.cost} that you acknowledged, but the PO says "
                f"{goods.line.cost}. Amazon may claim the difference."
            )
            yield Finding(Rule.LINES, text, blocks=False)


def _fault(item: Item) -> str:
    if not (item.asin or item.vendor_product_id):
        return "the PO names no product"
    if item.cost is None or item.cost <= 0:
        return "neither the PO nor your acknowledgement gives a cost above 0"
    if item.weight_unit and item.weight_unit not in WEIGHT_UNITS:
        return f"it is priced per {item.weight_unit}, which an invoice cannot state"
    if item.weight_unit and not item.weight:
        return f"it is priced per {item.cost_is_per}, so the invoice needs the weight that left"
    if item.eaches % item.units_priced:
        return f"it is priced by the case of {item.units_priced:,}, and part of a case left"
    return ""


def total(proposal: Proposal) -> Iterator[Finding]:
    content = proposal.content
    currencies = sorted({one.line.currency for one in proposal.goods} - {""})
    if len(currencies) > 1:
        text = (
            f"Its POs are in {' and '.join(currencies)}, and an invoice has one currency. Invoice "
            "it in Vendor Central, and mark it as invoiced elsewhere."
        )
        yield Finding(Rule.TOTAL, text)
    elif proposal.goods and not currencies:
        yield Finding(Rule.TOTAL, "Its POs give no currency.")
    elif content.is_priced and content.totals.total >= money.LARGEST:
        yield Finding(Rule.TOTAL, f"A total of {content.total_in_words} cannot be right.")
    elif content.is_priced and content.totals.total <= 0:
        text = f"The total must be above 0, and is {content.total_in_words}. {NO_CREDIT_NOTES}"
        yield Finding(Rule.TOTAL, text, draft_link(proposal.shipment, "Change the draft"))


def extras(proposal: Proposal) -> Iterator[Finding]:
    """The header itemises each one, and no line repeats it, so only its amount can be wrong."""
    for one, taxed in proposal.content.totals.extras:
        if not 0 < one.amount == taxed.net:
            text = f"{one.label}: {one.amount} is not an amount in {proposal.content.currency}."
            link = draft_link(proposal.shipment, "Change the draft")
            yield Finding(Rule.CHARGES_AND_ALLOWANCES, text, link)
