"""Storing drafts: those that the `invoice` command proposes, and what a person adds to one."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from django.db import transaction

from sellerhub.bulk import Among, batches, in_turns
from sellerhub.errors import Problem
from sellerhub.staff import audit
from sellerhub.staff.models import User
from vendor_invoices.invoices import goods, preflight, proposals, queries, storing
from vendor_invoices.invoices.preflight import Checked
from vendor_invoices.invoices.proposals import Proposal
from vendor_invoices.invoices.totals import Extra
from vendor_invoices.models import Invoice, Stage
from vendor_shipments.models import Shipment

AT_ONCE = 50
CHANGED = "It changed after you opened the page. Check it again."


def locked_proposals(shipments: Sequence[Shipment]) -> list[Proposal]:
    """Lock the shipments, and propose afresh for those that are still not invoiced."""
    goods.lock(shipments)
    still = queries.unbilled().filter(Among("pk", [one.pk for one in shipments]))
    return proposals.of_all(list(still))


def store(checked: Sequence[Checked]) -> None:
    """Keep each proposal's number and total as a draft, for lists and exports.

    A draft has no stored lines: its page works them out again.
    """
    for batch in in_turns(batches(checked, AT_ONCE)):
        _store(batch)


@transaction.atomic
def _store(checked: Sequence[Checked]) -> None:
    shipments = [one.proposal.shipment for one in checked]
    goods.lock(shipments)
    current = Invoice.objects.current().filter(Among("shipment", [one.pk for one in shipments]))
    stored, new = {one.shipment_id: one for one in current}, []
    for proposal, _, number in checked:
        shipment = proposal.shipment
        draft = stored.get(shipment.pk) or Invoice(account=shipment.account, shipment=shipment)
        if draft.stage != Stage.DRAFT:
            continue
        before = (draft.number, draft.total, draft.currency)
        storing.set_number(draft, number)
        storing.set_content(draft, proposal.content, None)
        if not draft.pk:
            new.append(draft)
        elif before != (draft.number, draft.total, draft.currency):
            draft.save()
    Invoice.objects.bulk_create(new)


@transaction.atomic
def edit(
    shipment: Shipment,
    *,
    version: str,
    number: str,
    extras: Sequence[Extra],
    weights: Mapping[int, Decimal],
    user: User,
) -> None:
    """Save what a person adds. That cancels an earlier invoice which Amazon refused."""
    found = locked_proposals([shipment])
    if not found or found[0].version != version:
        raise Problem(f"Nothing was saved. {CHANGED}")
    draft = found[0].withdrawn or storing.draft_of(found[0])
    draft.chosen_number = number
    draft.extras = [one.as_json() for one in extras]
    draft.weights = {str(pk): f"{weight:f}" for pk, weight in weights.items()}
    draft.save()
    [checked] = preflight.check_all(proposals.of_all([found[0].shipment]))
    store([checked])
    said = [f"Number {number}."] if number else []
    said += [f"{one.label}: {one.amount}." for one in extras]
    said += [
        f"{x.name}: {x.quantity_notes[-1]}." for x in checked.proposal.content.items if x.weight
    ]
    text = " ".join(["Saved its draft invoice.", *said])
    audit.record(user=user, subject=shipment.subject, action="invoice_drafted", text=text)
