"""Storing payments, each once, and removing one that was imported by mistake."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from django.db import transaction
from django.db.models import Exists, OuterRef

from sellerhub.accounts.models import Account
from sellerhub.bulk import Among
from sellerhub.errors import Problem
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

# Each is called with the account whose balances have changed, inside that transaction.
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


@transaction.atomic
def apply(account: Account, payments: Sequence[Advice], *, name: str, user: User | None) -> Plan:
    Account.objects.lock(account.pk)
    found, name = plan(account, payments), clean(name)
    voided = Among("number", [one.number for one in found.voided])
    keys = _delete(Payment.objects.filter(voided, account=account, is_void=False))
    on_record = set(
        Payment.objects.filter(voided, account=account).values_list("number", flat=True)
    )
    to_store = [*found.new, *(one for one in found.voided if one.number not in on_record)]
    if not to_store:
        return found
    made = Payment.objects.bulk_create(_payment(account, one, name) for one in to_store)
    rows = [
        _row(payment, item)
        for payment, advice in zip(made, found.new, strict=False)
        for item in advice.items
    ]
    PaymentRow.objects.bulk_create(rows, batch_size=2000)
    used = sorted({row.key for row in rows if row.kind not in ADJUSTMENT_KINDS})
    UsedNumber.objects.bulk_create(
        (UsedNumber(account=account, key=key) for key in used), ignore_conflicts=True
    )
    audit.record(
        user=user, subject=account.subject, action="remittance_imported", text=f"{name}: {found}"
    )
    keys |= {row.key for row in rows}
    _recognise_invoices(account, keys)
    _update_balances(account, keys)
    return found


@transaction.atomic
def remove(payment: Payment, *, user: User) -> None:
    """Take a payment out of every balance. The invoices that it confirmed stay confirmed."""
    Account.objects.lock(payment.account_id)
    if (same := Payment.objects.filter(pk=payment.pk)).exists():
        text = f"Removed payment {payment}, of {money.in_words(payment.total, payment.currency)}."
        audit.record(user=user, subject=payment.subject, action="payment_removed", text=text)
        _update_balances(payment.account, _delete(same))


def confirm_invoices() -> None:
    """Confirm the submissions of the invoices that a remittance names."""
    named = Invoice.objects.billed().filter(Exists(payment_state.receivables()))
    waiting = Submission.objects.filter(
        subject_kind=SUBJECT_KIND, state__in=states.SOURCES[State.CONFIRMED]
    )
    ids = list(named.filter(submission__in=waiting).values_list("submission", flat=True))
    if ids and Submission.objects.filter(pk__in=ids).move(State.CONFIRMED):
        transaction.on_commit(alerts.refresh, robust=True)


def _delete(payments: Iterable[Payment]) -> set[str]:
    """Returns the keys of their rows."""
    ids = [one.pk for one in payments]
    keys = set(PaymentRow.objects.filter(payment__in=ids).values_list("key", flat=True))
    Payment.objects.filter(pk__in=ids).delete()
    return keys


def _update_balances(account: Account, keys: set[str]) -> None:
    balances.refresh(account.pk, keys)
    confirm_invoices()
    for call in AFTER_CHANGE:
        call(account)


def _payment(account: Account, advice: Advice, name: str) -> Payment:
    stated = {one: value for one, value in vars(advice).items() if one != "items"}
    return Payment(account=account, file_name=name, **stated)


def _row(payment: Payment, item: Item) -> PaymentRow:
    # A description can only show that a row is an invoice, and no invoice is negative.
    kind, number = references.classify(item.reference, item.description if item.amount > 0 else "")
    return PaymentRow(
        payment=payment, kind=kind, number=number, key=number_key(number), **vars(item)
    )


def _recognise_invoices(account: Account, keys: set[str]) -> None:
    """2026-00000017 passes for an agreement's number until it is known as an invoice's."""
    is_known = Exists(UsedNumber.objects.filter(account=account, key=OuterRef("key")))
    rows = PaymentRow.objects.filter(Among("key", keys), payment__account=account)
    rows.filter(is_known, kind=RowKind.COOP).update(kind=RowKind.INVOICE)
