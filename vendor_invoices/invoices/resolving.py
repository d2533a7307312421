"""What a person decides about an invoice that Amazon's API says nothing of."""

from django.db import transaction
from django.utils import timezone

from sellerhub.errors import Problem
from sellerhub.outbox import actions, alerts, states
from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State
from sellerhub.staff import audit
from sellerhub.staff.models import User
from vendor_invoices.invoices import goods, preflight, storing
from vendor_invoices.models import Invoice, Stage
from vendor_invoices.models.invoices import KIND
from vendor_shipments import pauses


def is_in_doubt(invoice: Invoice) -> bool:
    """Whether only Vendor Central can show if Amazon has it."""
    return invoice.state in states.IN_DOUBT or (invoice.is_billed and invoice.state in states.VOID)


def may_cancel(invoice: Invoice) -> bool:
    """Amazon can reject an invoice days later, and tell only Vendor Central."""
    return is_in_doubt(invoice) or invoice.state in (State.SENT, State.UNVERIFIABLE)


def may_send_again(invoice: Invoice) -> bool:
    """An invoice can be missing from Vendor Central even though the API took it."""
    return is_in_doubt(invoice) or invoice.state == State.UNVERIFIABLE


def _locked(seen: Invoice, previous: int) -> tuple[Invoice, Submission]:
    goods.lock([seen.shipment])
    invoice = Invoice.objects.filter(pk=seen.pk, stage=Stage.SUBMITTED).first()
    if not (invoice and invoice.submission and invoice.submission.pk == previous):
        raise Problem("Nothing more was done: this invoice was dealt with after you opened it.")
    return invoice, invoice.submission


def _require(is_allowed: bool, invoice: Invoice) -> None:
    if not is_allowed:
        raise Problem(f"Nothing was done, because its state is now “{invoice.state_label}”.")


@transaction.atomic
def send_again(seen: Invoice, *, previous: int, user: User) -> None:
    """Repeat the same request. Its number is the same, so Amazon cannot take it twice."""
    invoice, last = _locked(seen, previous)
    _require(may_send_again(invoice), invoice)
    for finding in preflight.may_send(invoice.account, pauses.account_ids(KIND)):
        raise Problem(finding.text)
    invoice.submission = actions.submit(
        kind=KIND,
        subject=invoice.subject,
        previous=previous,
        revision=last.revision,
        payload=last.payload,
        summary=last.summary,
        user=user,
    )
    invoice.was_sent_again, invoice.updated_at = True, timezone.now()
    invoice.save()


@transaction.atomic
def mark_arrived(seen: Invoice, *, previous: int, user: User) -> None:
    """Record that Vendor Central shows it. If a second copy failed, the first one counts again."""
    invoice, last = _locked(seen, previous)
    _require(is_in_doubt(invoice), invoice)
    text = f"{user} found it in Vendor Central."
    if last.state in states.VOID:
        # A failure is final, so a new submission takes its place. Nothing is sent.
        last.pk, last.previous, last.state = None, previous, State.UNKNOWN
        last.reference, last.created_by, last.created_at = "", user, timezone.now()
        last.save()
    last.row.move(State.UNVERIFIABLE, reason=text, dismissed_at=None)
    Submission.objects.about(invoice.subject).filter(pk__lt=last.pk).move(State.SUPERSEDED)
    Invoice.objects.filter(pk=invoice.pk).update(submission=last, updated_at=timezone.now())
    audit.record(user=user, subject=invoice.subject, action="invoice_found", text=text)
    transaction.on_commit(alerts.refresh, robust=True)


@transaction.atomic
def cancel(seen: Invoice, *, previous: int, user: User) -> None:
    """Record that Amazon will not pay it, so that its shipment can be billed under a new number."""
    invoice, _ = _locked(seen, previous)
    _require(may_cancel(invoice), invoice)
    text = f"{user} recorded that it was rejected or cancelled in Vendor Central."
    sent = Submission.objects.about(invoice.subject)
    sent.move(State.REFUSED, reason=text, dismissed_at=timezone.now())
    storing.successor(invoice).save()
    storing.touch_orders([invoice.pk])
    audit.record(user=user, subject=invoice.subject, action="invoice_cancelled", text=text)
    transaction.on_commit(alerts.refresh, robust=True)
