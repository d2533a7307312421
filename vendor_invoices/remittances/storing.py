"""Storing payments, each once, and removing one that was imported by mistake."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from django.db import transaction
from django.db.models import Exists
from django.utils import timezone

from sellerhub.accounts.models import Account
from sellerhub.bulk import Among, batches, in_turns
from sellerhub.errors import Problem
from sellerhub.imports import staging
from sellerhub.outbox import alerts, states
from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.text import clean
from sellerhub.ui.words import count
from vendor_invoices import money
from vendor_invoices.models import SUBJECT_KIND, Invoice, Payment, PaymentRow, RowKind, UsedNumber
from vendor_invoices.models.invoices import number_key
from vendor_invoices.models.remittances import ADJUSTMENT_KINDS
from vendor_invoices.remittances import balances, payment_state, references
from vendor_invoices.remittances.advice import Advice, Item

CONFIRMED_AT_ONCE = 200
_STATED = ["paid_on", "currency", "total", "is_void", "file_name", "imported_at"]

# Each is called with the account whose balances have changed.
AFTER_CHANGE: list[Callable[[Account], object]] = []


@dataclass
class Plan:
    new: list[Advice] = field(default_factory=list)
    known: list[Advice] = field(default_factory=list)
    voided: list[Advice] = field(default_factory=list)

    def __str__(self) -> str:
        rows = sum(len(one.items) for one in self.new)
        parts = [f"{count(len(self.new), 'payment')} imported, with {count(rows, 'row')}"]
        parts += [f"{len(self.known):,} already imported"] if self.known else []
        parts += [f"{len(self.voided):,} voided by Amazon and not counted"] if self.voided else []
        return "; ".join(parts) + "."


def plan(account: Account, payments: Sequence[Advice]) -> Plan:
    """What importing would do. Raises a Problem if a payment contradicts its stored copy."""
    if account.kind != Account.Kind.VENDOR:
        raise Problem(f"{account} is not a vendor account, and only vendors get remittances.")
    numbers = Among("number", [one.number for one in payments])
    rows = Payment.objects.filter(numbers, account=account).prefetch_related("rows")
    stored, found = {one.number: one for one in rows}, Plan()
    for advice in payments:
        before = stored.get(advice.number)
        if advice.is_void or (before and before.is_void):
            found.voided.append(advice)
        elif before:
            _require_same(before, advice)
            found.known.append(advice)
        else:
            found.new.append(advice)
    return found


def _require_same(stored: Payment, advice: Advice) -> None:
    def tally(rows: Iterable[Item | PaymentRow]) -> Counter[tuple[str, Decimal]]:
        return Counter((number_key(row.reference), row.amount) for row in rows)

    has_its_rows = tally(stored.rows.all()) <= tally(advice.items)  # old ones may have been pruned
    if not has_its_rows or (stored.total, stored.currency) != (advice.total, advice.currency):
        raise Problem(
            f"Nothing was imported: payment {stored} came before in {stored.file_name}, with other "
            "rows or another total. If this file is the right one, remove that payment on its "
            "page, and import again."
        )


def apply(account: Account, payments: Sequence[Advice], *, name: str, user: User | None) -> Plan:
    with staging.begin(lambda: Account.objects.lock(account.pk)) as stage:
        found, name = plan(account, payments), clean(name)
        voided = Among("number", [one.number for one in found.voided])
        stored = {one.number: one for one in Payment.objects.filter(voided, account=account)}
        made = [_payment(account, one, name) for one in found.new]
        for advice in found.voided:
            if not (before := stored.get(advice.number)) or not before.is_void:
                made.append(_payment(account, advice, name, before))
        if not made:
            return found
        stage.save(made, _STATED)
        rows = [
            _row(payment, item)
            for payment, advice in zip(made, found.new, strict=False)
            for item in advice.items
        ]
        _record_numbers(account, rows)
        _stage_rows(stage, account, rows, stored.values())
        text = f"{name}: {found}"
        with stage.publish():
            audit.record(
                user=user, subject=account.subject, action="remittance_imported", text=text
            )
    _follow_change(account)
    return found


def remove(payment: Payment, *, user: User) -> None:
    """Take a payment out of every balance. The invoices that it confirmed stay confirmed."""
    with staging.begin(lambda: Account.objects.lock(payment.account_id)) as stage:
        if not Payment.objects.filter(pk=payment.pk).exists():
            return
        _stage_rows(stage, payment.account, [], [payment])
        stage.remove(Payment, [payment.pk])
        text = f"Removed payment {payment}, of {money.in_words(payment.total, payment.currency)}."
        with stage.publish():
            audit.record(user=user, subject=payment.subject, action="payment_removed", text=text)
    _follow_change(payment.account)


def confirm_invoices() -> None:
    """Confirm the submissions of the invoices that a remittance names."""
    named = Invoice.objects.billed().filter(Exists(payment_state.receivables()))
    waiting = Submission.objects.filter(
        subject_kind=SUBJECT_KIND, state__in=states.SOURCES[State.CONFIRMED]
    )
    ids = list(named.filter(submission__in=waiting).values_list("submission", flat=True))
    for batch in in_turns(batches(ids, CONFIRMED_AT_ONCE)):
        Submission.objects.filter(pk__in=batch).move(State.CONFIRMED)
    if ids:
        alerts.refresh()


def _record_numbers(account: Account, rows: Sequence[PaymentRow]) -> None:
    """Numbers that Amazon has paid stay used, even if this import goes no further."""
    used = sorted({row.number for row in rows if row.kind not in ADJUSTMENT_KINDS})
    for batch in in_turns(batches(used, staging.ADDED_AT_ONCE)):
        with staging.without_garbage_collection(), transaction.atomic():
            UsedNumber.record(account.pk, batch)


def _stage_rows(
    stage: staging.Stage, account: Account, added: list[PaymentRow], emptied: Iterable[Payment]
) -> None:
    """Add rows, remove those of the `emptied` payments, and work out the balances again."""
    began = timezone.now()
    gone = dict(PaymentRow.objects.filter(payment__in=list(emptied)).values_list("pk", "key"))
    keys = {*gone.values(), *(row.key for row in added)}
    stored = PaymentRow.objects.filter(Among("key", keys), payment__account=account)
    rows = [row for row in stored.select_related("payment").order_by("pk") if row.pk not in gone]
    rows += added
    stage.update([row for row in _recognise_invoices(account, rows) if row.pk], ["kind"])
    stage.add(added)
    stage.remove(PaymentRow, gone)
    unpaid = balances.refresh(stage, account.pk, keys, rows)

    def mark_invoices() -> None:
        """An invoice's balance shows its change, unless that is gone or the invoice is newer."""
        invoices = Invoice.objects.filter(account=account)
        newer = invoices.filter(updated_at__gte=began).values_list("key", flat=True)
        marked = Among("key", keys.intersection(newer).union(unpaid))
        invoices.filter(marked).update(updated_at=timezone.now())

    stage.when_published(mark_invoices)


def _follow_change(account: Account) -> None:
    """The `payment-alerts` and `deductions` jobs do the same, should the process die first."""
    confirm_invoices()
    for call in AFTER_CHANGE:
        call(account)


def _payment(account: Account, advice: Advice, name: str, stored: Payment | None = None) -> Payment:
    stated = {one: value for one, value in vars(advice).items() if one != "items"}
    return Payment(pk=stored.pk if stored else None, account=account, file_name=name, **stated)


def _row(payment: Payment, item: Item) -> PaymentRow:
    # A description can only show that a row is an invoice, and no invoice is negative.
    kind, number = references.classify(item.reference, item.description if item.amount > 0 else "")
    return PaymentRow(
        payment=payment, kind=kind, number=number, key=number_key(number), **vars(item)
    )


def _recognise_invoices(account: Account, rows: Sequence[PaymentRow]) -> list[PaymentRow]:
    """2026-00000017 passes for an agreement's number until it is known as an invoice's.

    Returns the rows whose kind it has changed.
    """
    unsure = [row for row in rows if row.kind == RowKind.COOP]
    used = UsedNumber.objects.filter(Among("key", {row.key for row in unsure}), account=account)
    known = set(used.values_list("key", flat=True))
    recognised = [row for row in unsure if row.key in known]
    for row in recognised:
        row.kind = RowKind.INVOICE
    return recognised
