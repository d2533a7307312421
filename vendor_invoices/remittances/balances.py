"""Working out receivables and claims from the stored rows, so that their order cannot matter."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal
from itertools import accumulate, groupby

from django.db.models import Q
from django.utils import timezone

from sellerhub.bulk import Among
from sellerhub.imports.staging import Stage
from vendor_invoices.models import Claim, PaymentRow, Receivable, RowKind
from vendor_invoices.models.invoices import number_key
from vendor_invoices.models.remittances import ADJUSTMENT_KINDS, CLAIM_KINDS
from vendor_invoices.remittances import references

Rows = Sequence[PaymentRow]


def refresh(stage: Stage, account_id: int, keys: Collection[str], rows: Rows) -> list[str]:
    """Stage these numbers' balances, given all the rows that they will have, the oldest first.

    Returns the keys of the receivables that are left with no rows, and so are removed.
    """
    of_invoice: dict[tuple[str, str], list[PaymentRow]] = defaultdict(list)
    of_claim: dict[tuple[str, str, str], list[PaymentRow]] = defaultdict(list)
    for row in rows:
        if row.kind not in ADJUSTMENT_KINDS:
            of_invoice[row.key, row.payment.currency].append(row)
        if row.kind in CLAIM_KINDS:
            of_claim[row.key, row.payment.currency, row.kind].append(row)

    wanted = Q(Among("key", keys), account=account_id)
    stored = Receivable.objects.filter(wanted).values_list("key", "currency", "pk")
    ids = {(key, currency): pk for key, currency, pk in stored}
    receivables = {name: _receivable(own, ids.get(name)) for name, own in of_invoice.items()}
    stage.save(list(receivables.values()), _figures(Receivable))

    before = {(one.key, one.currency, one.kind): one for one in Claim.objects.filter(wanted)}
    claims = [_claim(own, before.get(name)) for name, own in of_claim.items()]
    claims += [_emptied(one) for name, one in before.items() if name not in of_claim]
    for claim in claims:
        if claim.kind != RowKind.CHARGEBACK:
            claim.receivable = receivables.get((claim.key, claim.currency))
    stage.save(claims, _figures(Claim))

    gone = ids.keys() - receivables.keys()
    stage.remove(Receivable, [ids[name] for name in gone])
    return [key for key, _ in gone]


def _figures(model: type[Receivable | Claim]) -> list[str]:
    fixed = {"id", "created_at", "account", "key", "currency", "kind"}
    return [one.name for one in model._meta.concrete_fields if one.name not in fixed]


def _emptied(claim: Claim) -> Claim:
    claim.amount = claim.deducted = claim.recovered = Decimal()
    claim.has_rows, claim.updated_at = False, timezone.now()
    return claim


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


def _receivable(rows: Rows, pk: int | None) -> Receivable:
    own = [row for row in rows if row.kind == RowKind.INVOICE]
    return Receivable(
        pk=pk,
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


def _claim(rows: Rows, stored: Claim | None) -> Claim:
    chain = sorted(rows, key=lambda row: (_link(row), row.amount, row.description))
    steps = (-_net(same) for _, same in groupby(chain, lambda row: (_link(row), row.amount > 0)))
    kept = list(accumulate(steps, initial=Decimal()))
    deductions = [row for row in rows if row.amount < 0] or rows
    days = [row.dated or row.payment.paid_on for row in deductions]
    return Claim(
        pk=stored.pk if stored else None,
        **_shared(rows),
        kind=rows[0].kind,
        description=chain[0].description,
        amount=kept[-1],
        deducted=max(kept),
        recovered=max(kept) - kept[-1],
        claimed_on=min(days),
        last_claimed_on=max(days),
    )
