"""Giving each claim its deduction: the PO lines that it is about, and what our records show."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import datetime

from django.db.models import Exists, F, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce, Greatest
from django.utils import timezone

from sellerhub.bulk import Among
from sellerhub.staff import audit
from vendor_invoices import invoiced
from vendor_invoices.deductions import matching
from vendor_invoices.deductions.saving import Changes
from vendor_invoices.models import Claim, Invoice, Receivable
from vendor_invoices.models.deductions import Deduction, Dispute, Kind, State
from vendor_invoices.models.remittances import RowKind
from vendor_orders.models import Line

ClaimedLine = Deduction.claimed_lines.through
_KINDS: dict[str, Kind] = {
    RowKind.SHORTAGE: Kind.SHORTAGE_CLAIM,
    RowKind.PRICE: Kind.PRICE_CLAIM,
    RowKind.CHARGEBACK: Kind.CHARGEBACK,
}
_PO_NUMBER = re.compile(r"\b[A-Z0-9]{8}\b")


def _with_last_change() -> QuerySet[Claim]:
    invoices = Invoice.objects.filter(account=OuterRef("account"), key=OuterRef("key"))
    invoice = Subquery(invoices.order_by("-updated_at").values("updated_at")[:1])
    others = (Coalesce(one, "updated_at") for one in (invoice, F("receivable__updated_at")))
    return Claim.objects.annotate(last_change=Greatest("updated_at", *others))


def outdated(changed_since: datetime | None) -> QuerySet[Claim]:
    is_changed = Q(deduction__as_of=None) | ~Q(last_change=F("deduction__as_of"))
    claims = _with_last_change().filter(is_changed)
    if not changed_since:
        return claims
    recent, keys = Q(updated_at__gte=changed_since), Claim._base_manager.values("pk")
    touched = keys.filter(recent).union(
        keys.filter(receivable__in=Receivable._base_manager.filter(recent)),
        keys.filter(key__in=Invoice._base_manager.filter(recent).values("key")),
        Deduction._base_manager.filter(as_of=None, claim__isnull=False).values("claim"),
        all=True,
    )
    return claims.filter(pk__in=touched)


def outdate_those_about(account_id: int, order_ids: Collection[int], *, are_new: bool) -> None:
    """Have the claims on these POs worked out again. A new PO may be one that a claim names."""
    linked = ClaimedLine.objects.filter(line__order__in=order_ids).values("deduction")
    Deduction.objects.filter(pk__in=linked).update(as_of=None)
    if are_new:
        claims = Deduction.objects.filter(account=account_id, line=None, state=State.OPEN)
        claims.filter(claimed_lines=None).update(as_of=None)


def refresh(account_id: int, claim_ids: Collection[int]) -> None:
    """Work out these claims' deductions again."""
    found = _with_last_change().filter(Among("id", claim_ids)).select_related("receivable")
    claims = list(found)
    stored = {one.claim_id: one for one in Deduction.objects.filter(Among("claim", claim_ids))}
    for claim in claims:
        new = Deduction(account_id=account_id, kind=_KINDS[claim.kind], claim=claim)
        stored.setdefault(claim.pk, new)
    lines = _lines_of(account_id, [(claim, stored[claim.pk]) for claim in claims])
    matches = {one.line.pk: one for one in matching.of_lines(set().union(*lines.values()))}
    changes = Changes("claim")
    for claim in claims:
        deduction = stored[claim.pk]
        verdict = matching.verdict(deduction.kind, [matches[pk] for pk in lines[claim.pk]])
        changes.set(deduction, _figures(claim, deduction) | {"verdict": verdict})
    changes.save()
    ClaimedLine.objects.filter(deduction__claim__in=claim_ids).delete()
    ClaimedLine.objects.bulk_create(
        ClaimedLine(deduction_id=stored[claim].pk, line_id=line)
        for claim, line_ids in lines.items()
        for line in line_ids
    )
    _reopen_disputes(claim_ids)


def _reopen_disputes(claim_ids: Collection[int]) -> None:
    """What Amazon has claimed again needs a dispute of its own, by a new deadline."""
    new = Deduction.objects.filter(Among("claim", claim_ids), noticed_on__isnull=False)
    reopened = new.exclude(dispute_state=Dispute.NONE)
    for one in reopened:
        text = f"Amazon claimed it again. Until then: {one.get_dispute_state_display().lower()}."
        audit.record(user=None, subject=one.subject, action="claimed_again", text=text)
    reopened.update(dispute_state=Dispute.NONE)


def _figures(claim: Claim, deduction: Deduction) -> dict[str, object]:
    state = State.OPEN if claim.amount > 0 else State.RECOVERED
    is_new = not deduction.last_claimed_on or claim.last_claimed_on > deduction.last_claimed_on
    noticed_on = matching.day_of(timezone.now()) if is_new else deduction.noticed_on
    return {
        "number": claim.number,
        "state": state if claim.has_rows else State.REMOVED,
        "value": max(claim.amount, 0),
        "currency": claim.currency,
        "since": claim.claimed_on,
        "last_claimed_on": claim.last_claimed_on,
        "noticed_on": noticed_on if state == State.OPEN else None,
        "as_of": claim.last_change,  # type: ignore[attr-defined]
    }


def _lines_of(account_id: int, claims: Sequence[tuple[Claim, Deduction]]) -> dict[int, set[int]]:
    """By claim id, the lines of its invoice or, if that is not known here, of the POs it names."""
    by_key, by_order = defaultdict(set), defaultdict(set)
    billed = invoiced.lines().filter(invoice__key__in={claim.key for claim, _ in claims})
    for key, account, pk in billed.values_list("invoice__key", "invoice__account", "line"):
        if pk and account == account_id:
            by_key[key].add(pk)
    named = {claim.pk: _named_orders(claim, deduction) for claim, deduction in claims}
    lines = Line.objects.filter(
        order__number__in=set().union(*named.values()), order__account=account_id
    )
    for number, pk in lines.order_by().values_list("order__number", "pk"):
        by_order[number].add(pk)
    return {
        claim.pk: by_key[claim.key] or {pk for one in named[claim.pk] for pk in by_order[one]}
        for claim, _ in claims
    }


def _named_orders(claim: Claim, deduction: Deduction) -> set[str]:
    """The PO numbers that a person entered, or else what may be one in the remittance."""
    if deduction.named_orders:
        return set(deduction.named_orders.split())
    of_invoice = claim.receivable.po_number if claim.receivable else ""
    return {of_invoice, *_PO_NUMBER.findall(claim.description.upper())} - {""}


def covering() -> QuerySet[Deduction]:
    """The shortage claims that count in place of the shortages on their lines."""
    return Deduction.objects.filter(kind=Kind.SHORTAGE_CLAIM).exclude(state=State.REMOVED)


def cover_shortages(account_id: int) -> None:
    """Let a shortage claim count in place of the shortages on its lines, and take their owner."""
    links = ClaimedLine.objects.filter(line=OuterRef("line"), deduction__kind=Kind.SHORTAGE_CLAIM)
    is_claimed = Exists(links.exclude(deduction__state=State.REMOVED))
    shortages = Deduction.objects.filter(account=account_id, kind=Kind.SHORTAGE)
    newly_claimed, now = shortages.filter(is_claimed, state=State.OPEN), timezone.now()
    for line, owner in newly_claimed.exclude(owner=None).values_list("line", "owner"):
        covering().filter(claimed_lines=line, owner=None).update(owner=owner)
    newly_claimed.update(state=State.CLAIMED, updated_at=now)
    shortages.filter(~is_claimed, state=State.CLAIMED).update(state=State.OPEN, updated_at=now)
