"""Shipments that were invoiced in Vendor Central, by EDI or from an ERP."""

from collections.abc import Mapping

from django.db import transaction
from django.utils import timezone

from sellerhub.errors import Problem
from sellerhub.outbox import alerts
from sellerhub.staff import audit
from sellerhub.staff.models import User
from vendor_invoices.invoices import drafts, goods, numbers, storing
from vendor_invoices.models import Invoice, Stage, UsedNumber
from vendor_invoices.models.invoices import number_key
from vendor_shipments.models import Shipment


@transaction.atomic
def mark(typed: Mapping[Shipment, str], *, user: User | None) -> int:
    """Record each shipment's invoice number: all of them, or none. Returns how many were new.

    Several shipments may share a number. One that has this mark already is left as it is.
    """
    wanted = {shipment: numbers.cleaned(number) for shipment, number in typed.items()}
    found = drafts.locked_proposals(list(wanted))
    numbers.lock({numbers.series_of(one.terms) for one in found})
    check(wanted)
    made = []
    for proposal in found:
        shipment, invoice = proposal.shipment, storing.draft_of(proposal)
        storing.set_number(invoice, wanted[shipment])
        invoice.stage, invoice.issued_at, invoice.total = Stage.ELSEWHERE, timezone.now(), None
        invoice.currency, invoice.chosen_number = proposal.content.currency, ""
        invoice.save()
        UsedNumber.record(shipment.account_id, [invoice.number])
        units = [
            one._replace(cost=None, weight=None, tax_rate=None) for one in proposal.content.items
        ]
        made.append((invoice, units))
        text = f"Marked shipment {shipment} as invoiced elsewhere, under {invoice}."
        for subject in (shipment.subject, invoice.subject):
            audit.record(user=user, subject=subject, action="invoiced_elsewhere", text=text)
    storing.write_lines(made)
    transaction.on_commit(alerts.refresh, robust=True)
    return len(made)


def check(typed: Mapping[Shipment, str]) -> None:
    """Raise the Problem for which `mark` would refuse these numbers, if there is one."""
    for shipment, number in typed.items():
        _require_free(shipment, numbers.cleaned(number))


def _require_free(shipment: Shipment, number: str) -> None:
    billed, key = Invoice.objects.billed().filter(account=shipment.account_id), number_key(number)
    if other := billed.filter(shipment=shipment).exclude(key=key).first():
        raise Problem(f"Nothing was marked: shipment {shipment} has the invoice {other} already.")
    if ours := billed.filter(key=key, stage=Stage.SUBMITTED).first():
        raise Problem(f"Nothing was marked: SellerHub sent {ours}, for shipment {ours.shipment}.")


@transaction.atomic
def unmark(invoice: Invoice, *, user: User) -> None:
    """Undo `mark`. The number stays used."""
    goods.lock([invoice.shipment])
    storing.touch_orders([invoice.pk])
    if Invoice.objects.filter(pk=invoice.pk, stage=Stage.ELSEWHERE).delete()[0]:
        text = f"Undid the mark as invoiced elsewhere, under {invoice}."
        audit.record(user=user, subject=invoice.shipment.subject, action="uninvoiced", text=text)
