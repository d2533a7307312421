"""Submitting invoices to the outbox, which is when they get their number and date."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from django.db import transaction
from django.utils import timezone

from sellerhub.bulk import batches_by_weight, in_turns
from sellerhub.outbox import actions
from sellerhub.outbox.models import NO_PREVIOUS, Submission
from sellerhub.staff.models import User
from sellerhub.ui.words import count, some
from vendor_invoices.invoices import drafts, numbers, payload, preflight, storing
from vendor_invoices.invoices.preflight import Checked
from vendor_invoices.models import Invoice, Stage
from vendor_invoices.models.invoices import KIND
from vendor_shipments.models import Shipment

AT_ONCE = 25  # POs in one transaction, for which every other writer waits on SQLite


@dataclass
class Result:
    """A shipment that was invoiced meanwhile, as by a second click, is in neither part."""

    submissions: list[Submission] = field(default_factory=list)
    problems: dict[Shipment, str] = field(default_factory=dict)


def submit_all(seen: Mapping[Shipment, str], *, user: User | None) -> Result:
    """Queue each shipment's invoice, if it passes and is still at the version that was seen."""
    result = Result()
    for shipments in a_few_at_a_time(seen):
        _submit(shipments, seen, result, user)
    return result


def a_few_at_a_time(shipments: Iterable[Shipment]) -> Iterator[list[Shipment]]:
    """As many shipments as can be invoiced in one short transaction, in turns."""
    return in_turns(batches_by_weight(shipments, AT_ONCE, lambda one: len(one.po_numbers)))


@transaction.atomic
def _submit(
    shipments: Sequence[Shipment], seen: Mapping[Shipment, str], result: Result, user: User | None
) -> None:
    fresh = drafts.locked_proposals(shipments)
    changed = {one.shipment for one in fresh if one.version != seen[one.shipment]}
    result.problems |= dict.fromkeys(changed, drafts.CHANGED)
    same = [one for one in fresh if one.shipment not in changed]
    numbers.lock({numbers.series_of(one.terms) for one in same})
    numbering, now, made = preflight.numbering_for(same), timezone.now(), []
    for checked in preflight.check_all(same, numbering):
        if checked.blockers:
            result.problems[checked.proposal.shipment] = " ".join(checked.blockers)
        else:
            made.append((_issue(checked, now, user), checked.proposal.content.items))
    numbering.save()
    storing.write_lines(made)
    result.submissions += [invoice.submission for invoice, _ in made if invoice.submission]


def _issue(checked: Checked, now: datetime, user: User | None) -> Invoice:
    proposal, _, number = checked
    shipment, content, withdrawn = proposal.shipment, proposal.content, proposal.withdrawn
    invoice = withdrawn if withdrawn and withdrawn.number == number else storing.draft_of(proposal)
    storing.set_number(invoice, number)
    storing.set_content(invoice, content, now)
    invoice.stage = Stage.SUBMITTED
    invoice.extras = [one.as_json() for one in content.extras]
    invoice.submission = actions.submit(
        kind=KIND,
        subject=invoice.subject,
        previous=invoice.submission_id or NO_PREVIOUS,
        revision=shipment.revision,
        payload={"invoice": payload.invoice(content, number, now), "shipment": shipment.identifier},
        summary=(
            f"Invoice {number} of {content.total_in_words}, for {count(content.eaches, 'unit')} "
            f"of {some('PO', content.po_numbers)} in shipment {shipment}."
        ),
        user=user,
    )
    invoice.save()
    return invoice
