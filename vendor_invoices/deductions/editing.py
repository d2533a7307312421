"""What people do to a deduction. Each change commits with its entry in the audit log."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from sellerhub.errors import Problem
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.text import digest, one_line
from vendor_invoices.deductions import alerts, refreshing
from vendor_invoices.models.deductions import Deduction, Dispute, Proof

LARGEST_PROOF = 10 * 2**20
MOST_PROOFS = 10  # of one deduction
MOST_PAGES = 50  # of one proof
_LABELS = {
    "owner": "Owner",
    "dispute_id": "Dispute id",
    "dispute_state": "Dispute",
    "named_orders": "POs",
}


def change(rows: QuerySet[Deduction], values: Mapping[str, Any], *, user: User) -> int:
    """Set these fields, and return how many rows differed. A claim is then no longer new."""
    differing, changed = list(rows.exclude(**values).order_by("pk")) if values else [], 0
    for deduction in differing:
        with refreshing.changing(deduction.account_id):
            row = Deduction.objects.filter(pk=deduction.pk).exclude(**values)
            if row.update(**values, noticed_on=None, as_of=None, updated_at=timezone.now()):
                _record(deduction, user, "deduction_changed", _in_words(values))
                changed += 1
    refreshing.catch_up()
    alerts.refresh()
    return changed


def _in_words(values: Mapping[str, Any]) -> str:
    shown = {
        name: Dispute(value).label if name == "dispute_state" else value or "none"
        for name, value in values.items()
    }
    return " ".join(f"{_LABELS[name]}: {value}." for name, value in shown.items())


def add_note(deduction: Deduction, text: str, *, user: User) -> None:
    _record(deduction, user, "note", text)


def add_proof(deduction: Deduction, content: bytes, name: str, *, user: User) -> bool:
    """Store a proof of delivery. Returns False if the deduction has this very file already."""
    from vendor_invoices.deductions.evidence import attachments

    name = one_line(name)[-200:] or "proof"
    file_type = attachments.checked_type(content, name, most_pages=MOST_PAGES)
    with refreshing.changing(deduction.account_id):
        if deduction.proofs.filter(digest=digest(content)).exists():
            return False
        if deduction.proofs.count() >= MOST_PROOFS:
            raise Problem(f"It has {MOST_PROOFS} files, which is the limit. Remove one first.")
        deduction.proofs.create(
            name=name, file_type=file_type, digest=digest(content), content=content
        )
        _record(deduction, user, "proof_added", f"Uploaded the proof of delivery {name}.")
    return True


@transaction.atomic
def remove_proof(proof: Proof, *, user: User) -> None:
    if Proof.objects.filter(pk=proof.pk).delete()[0]:
        _record(proof.deduction, user, "proof_removed", f"Removed the proof of delivery {proof}.")


def _record(deduction: Deduction, user: User, action: str, text: str) -> None:
    audit.record(user=user, subject=deduction.subject, action=action, text=text)
