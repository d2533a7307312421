"""How long remittances are kept. A number's rows go together, so that no balance is left wrong."""

from collections.abc import Callable
from datetime import datetime

from django.db.models import Exists, OuterRef, Q, QuerySet

from sellerhub.upkeep.retention_rules import Rule
from vendor_invoices.models import Claim, Invoice, Payment, PaymentRow, Receivable

NAME, FEWEST_DAYS = "remittances", 366

# Each gives a condition on PaymentRow, for the numbers that something else still needs.
KEPT: list[Callable[[], Exists]] = []


def _old(before: datetime, through: str = "") -> Q:
    return Q(**{f"{through}paid_on__lt": before.date(), f"{through}imported_at__lt": before})


def _expired_rows(before: datetime) -> QuerySet[PaymentRow]:
    same = {"account": OuterRef("payment__account"), "key": OuterRef("key")}
    siblings = PaymentRow.objects.filter(payment__account=same["account"], key=same["key"])
    return PaymentRow.objects.filter(
        _old(before, "payment__"),
        ~Exists(siblings.exclude(_old(before, "payment__"))),
        ~Exists(Claim.objects.open().filter(**same)),
        ~Exists(Invoice.objects.filter(**same)),
        *(~is_needed() for is_needed in KEPT),
    )


def _remove(rows: QuerySet[PaymentRow]) -> None:
    for account, key in set(rows.values_list("payment__account", "key")):
        PaymentRow.objects.filter(payment__account=account, key=key).delete()
        Claim.objects.filter(account=account, key=key).delete()
        Receivable.objects.filter(account=account, key=key).delete()


def _emptied_payments(before: datetime) -> QuerySet[Payment]:
    rows = PaymentRow.objects.filter(payment=OuterRef("pk"))
    return Payment.objects.filter(_old(before), ~Exists(rows))


def _emptied_claims(before: datetime) -> QuerySet[Claim]:
    return Claim.objects.filter(has_rows=False, updated_at__lt=before)


def has_open_claim() -> Exists:
    """A condition on Invoice."""
    return Exists(Claim.objects.open().filter(account=OuterRef("account"), key=OuterRef("key")))


RULES = [
    Rule(name=NAME, fewest_days=FEWEST_DAYS, expired=_expired_rows, remove=_remove),
    Rule(name=NAME, fewest_days=FEWEST_DAYS, expired=_emptied_payments),
    Rule(name=NAME, fewest_days=FEWEST_DAYS, expired=_emptied_claims),
]
