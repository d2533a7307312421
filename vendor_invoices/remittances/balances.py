"""Working out receivables and claims from the stored rows, so that their order cannot matter."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal
from itertools import accumulate, groupby

from django.utils import timezone

from sellerhub.bulk import Among, batches
from sellerhub.db import upsert
from vendor_invoices.models import Claim, Invoice, PaymentRow, Receivable, RowKind
from vendor_invoices.models.invoices import number_key
from vendor_invoices.models.remittances import ADJUSTMENT_KINDS, CLAIM_KINDS
from vendor_invoices.remittances import references

KEYS_AT_ONCE = 2000
Rows = Sequence[PaymentRow]


def refresh(account_id: int, keys: Collection[str]) -> None:
    """Bring these numbers' balances up to date. The account must be locked."""
    for batch in batches(sorted(keys), KEYS_AT_ONCE):
        _refresh(account_id, Among("key", batch))


def _refresh(account_id: int, wanted: Among) -> None:
    now = timezone.now()
    of_invoice: dict[tuple[str, str], list[PaymentRow]] = defaultdict(list)
    of_claim: dict[tuple[str, str, str], list[PaymentRow]] = defaultdict(list)
    stored = PaymentRow.objects.filter(wanted, payment__account=account_id)
    for row in stored.select_related("payment").order_by("pk"):
        if row.kind not in ADJUSTMENT_KINDS:
            of_invoice[row.key, row.payment.currency].append(row)
        if row.kind in CLAIM_KINDS:
            of_claim[row.key, row.payment.currency, row.kind].append(row)

    _store([_receivable(rows) for rows in of_invoice.values()], "key", "account", "currency")
    receivables = Receivable.objects.filter(wanted, account=account_id)
    ids = {(key, unit): pk for key, unit, pk in receivables.values_list("key", "currency", "pk")}
    receivables.filter(pk__in=[pk for name, pk in ids.items() if name not in of_invoice]).delete()

    emptied = {"amount": 0, "deducted": 0, "recovered": 0, "has_rows": False, "updated_at": now}
    Claim.objects.filter(wanted, account=account_id).update(**emptied)
    claims = [_claim(rows) for rows in of_claim.values()]
    for claim in claims:
        if claim.kind != RowKind.CHARGEBACK:
            claim.receivable_id = ids[claim.key, claim.currency]
    _store(claims, "key", "account", "kind", "currency")
    Invoice.objects.filter(wanted, account=account_id).update(updated_at=now)


def _store(rows: Sequence[Receivable] | Sequence[Claim], *unique: str) -> None:
    if rows:
        kept = {"id", "created_at", *unique}
        names = [one.name for one in rows[0]._meta.concrete_fields if one.name not in kept]
        upsert(rows, unique=unique, update=names)


def _net(rows: Iterable[PaymentRow]) -> Decimal:
    return sum((row.amount for row in rows), Decimal())


def _shared(rows: Rows) -> dict[str, object]:
    return {
        "account_id": rows[0].payment.account_id,
        "key": rows[0].key,
        "currency": rows[0].payment.currency,
        "number": max((len(row.number), row.number) for row in rows)[1],  # the fullest spelling
        "last_paid_on": max(row.payment.paid_on for row in rows),
    }


def _receivable(rows: Rows) -> Receivable:
    own = [row for row in rows if row.kind == RowKind.INVOICE]
    return Receivable(
        **_shared(rows),
        po_number=max(references.po_number(row.description) for row in rows),
        invoiced_on=min((row.dated for row in own if row.dated), default=None),
        paid_on=min((row.payment.paid_on for row in own), default=None),
        paid=_net(rows),
        settled=_net(rows) + sum(row.allowed for row in rows),
        remaining=min((row.remaining for row in own), default=0),
        shortage_claimed=-_net(row for row in rows if row.kind == RowKind.SHORTAGE),
        price_claimed=-_net(row for row in rows if row.kind == RowKind.PRICE),
    )


def _link(row: PaymentRow) -> int:
    """A row's place in its chain: each claim and reversal makes the reference longer."""
    return len(number_key(row.reference.removeprefix(row.number)))


def _claim(rows: Rows) -> Claim:
    chain = sorted(rows, key=lambda row: (_link(row), row.amount, row.description))
    steps = (-_net(same) for _, same in groupby(chain, lambda row: (_link(row), row.amount > 0)))
    kept = list(accumulate(steps, initial=Decimal()))
    deductions = [row for row in rows if row.amount < 0] or rows
    days = [row.dated or row.payment.paid_on for row in deductions]
    return Claim(
        **_shared(rows),
        kind=rows[0].kind,
        description=chain[0].description,
        amount=kept[-1],
        deducted=max(kept),
        recovered=max(kept) - kept[-1],
        claimed_on=min(days),
        last_claimed_on=max(days),
    )
