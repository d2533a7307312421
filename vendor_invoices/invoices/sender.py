"""The outbox's sender for invoices. Only a remittance confirms one, when it is imported."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import timedelta

from django.db import transaction
from django.urls import reverse

from sellerhub.bulk import Among
from sellerhub.http import Reply
from sellerhub.jobs.leases import Run
from sellerhub.outbox.models import Submission
from sellerhub.outbox.senders import Explanation, Sender, Stale, Verdict
from sellerhub.outbox.states import State
from sellerhub.spapi import errors, vendor_invoices
from sellerhub.spapi.client import Client
from sellerhub.subjects import Subject
from vendor_invoices.invoices import goods, goods_rules, preflight, storing
from vendor_invoices.models import Invoice, Stage
from vendor_invoices.models.invoices import KIND, number_key
from vendor_orders.acknowledgements import transactions
from vendor_orders.models import PurchaseOrder
from vendor_orders.sync import by_ship_to, sweeps
from vendor_shipments import pauses
from vendor_shipments.models import Shipment

FOLLOW_FOR = timedelta(days=3)  # a transaction can fail late

_EXPLANATIONS: dict[str, Explanation] = {
    State.SENT: Explanation(
        State.SENT.label, "Amazon has received it, and SellerHub is watching for a refusal."
    ),
    State.UNVERIFIABLE: Explanation(
        "Sent", "Amazon reported no failure. It becomes confirmed when a remittance names it."
    ),
    State.CONFIRMED: Explanation(State.CONFIRMED.label, "Amazon has it."),
    State.UNKNOWN: Explanation(
        State.UNKNOWN.label,
        "SellerHub will not send it again by itself. Look for it in Vendor Central, and then say "
        "on the invoice's page whether it is there.",
    ),
    State.REFUSED: Explanation(
        State.REFUSED.label, "Correct what Amazon names, and send it under a new number."
    ),
}
_COPY_FAILED = "This was a second copy, and Amazon may have the first. Look in Vendor Central."


def _invoice(submission: Submission) -> Invoice | None:
    rows = Invoice.objects.filter(submission=submission, stage=Stage.SUBMITTED)
    rows = rows.select_related("account", "shipment__notice")
    return rows.defer("shipment__notice__payload").first()


def prepare(run: Run, submission: Submission) -> Mapping[str, object]:
    """Re-read its POs, and the result of its notice. Amazon has no record to keep as a baseline."""
    if not (invoice := _invoice(submission)) or invoice.was_sent_again:
        return {}
    notice = None if invoice.shipment.is_marked else invoice.shipment.notice
    verdict = notice and notice.state == State.SENT and transactions.verdict(run, notice)
    if verdict and verdict.state == State.REFUSED:
        raise Stale("Amazon refused its notice, so the invoice waits.")
    orders = PurchaseOrder.objects.filter(pk__in=invoice.lines.values("line__order"))
    for order in by_ship_to.reread(run, orders, invoice.shipment.ship_to):
        run.update()  # a shipment can have hundreds of POs
        with suppress(errors.NotFound):  # Amazon forgets a PO after six months
            sweeps.reread(order, run.client)
    return {}


def lock(batch: Sequence[Submission]) -> None:
    goods.lock(list(Shipment.objects.filter(invoices__submission__in=batch)))


def verify(submission: Submission) -> None:
    """Raise Stale if the invoice must no longer be sent. Its shipment and POs are locked."""
    if not (invoice := _invoice(submission)):
        raise Stale("The invoice was cancelled.", needs_person=False)
    for finding in preflight.may_send(invoice.account, pauses.account_ids(KIND)):
        raise Stale(finding.text)
    if invoice.was_sent_again:
        return  # a copy must not differ from the first
    shipped = goods.of_all([invoice.shipment])[invoice.shipment_id]
    for finding in goods_rules.shipped(invoice.shipment, shipped, {}):
        raise Stale(finding.text)
    fields = ("line", "eaches", "cost", "case_size", "asin", "vendor_product_id", "weight_unit")
    now = [
        (x.pk, one.eaches, one.cost, one.case_size, x.asin, x.vendor_product_id, x.weight_unit)
        for one, x in ((one, one.line) for one in shipped)
    ]
    is_in_currency = all(one.line.currency in ("", invoice.currency) for one in shipped)
    if set(now) != set(invoice.lines.values_list(*fields)) or not is_in_currency:
        raise Stale("Amazon changed a cost, a product or a case size on its POs. Review it again.")


def send(client: Client, batch: Sequence[Submission]) -> tuple[str, Reply]:
    return vendor_invoices.submit(client, [one.payload["invoice"] for one in batch])


def check(run: Run, submission: Submission) -> Verdict:
    return transactions.verdict(run, submission) or transactions.when_unanswered(submission)


def explain(submission: Submission) -> Explanation | None:
    if not (invoice := _invoice(submission)):
        return None
    if invoice.was_sent_again and submission.state in (State.REFUSED, State.WITHDRAWN):
        return Explanation(submission.get_state_display(), _COPY_FAILED)
    return _EXPLANATIONS.get(submission.state)


def closed(subjects: Sequence[Subject]) -> set[Subject]:
    """The invoices that were cancelled."""
    keys = Among("key", [number_key(subject.key) for subject in subjects])
    live = Invoice.objects.filter(keys, stage=Stage.SUBMITTED) if subjects else []
    return set(subjects) - {invoice.subject for invoice in live}


def link(subject: Subject) -> str:
    return reverse("find-invoice", query={"account": subject.account_id, "number": subject.key})


def after_failing(moved: Sequence[Submission]) -> None:
    """Note on their POs that the units are not invoiced: after the commit, for lock order."""
    if failed := [one.pk for one in moved if one.kind == KIND]:
        ids = list(Invoice.objects.filter(submission__in=failed).values_list("pk", flat=True))
        transaction.on_commit(transaction.atomic(lambda: storing.touch_orders(ids)), robust=True)


SENDER = Sender(
    kind=KIND,
    noun="Invoice {}",
    # A transaction has one status, so only an invoice that travels alone is sure of its own result.
    batch_size=1,
    confirm_within=2 * transactions.PROCESSED_AFTER,
    follow_for=FOLLOW_FOR,
    link=link,
    prepare=prepare,
    lock=lock,
    verify=verify,
    send=send,
    check=check,
    closed=closed,
    explain=explain,
)
