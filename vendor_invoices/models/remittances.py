"""Amazon's payments as imported, and the balances that are worked out from their rows."""

from django.db import models
from django.urls import reverse
from django.utils import timezone

from sellerhub import scope
from sellerhub.accounts.models import Account
from sellerhub.db import KeyField
from sellerhub.imports.hiding import hideable
from sellerhub.subjects import Subject
from vendor_invoices.money import MoneyField


class RowKind(models.TextChoices):
    INVOICE = "invoice", "Invoice"
    SHORTAGE = "shortage", "Shortage claim"
    PRICE = "price", "Price claim"
    CHARGEBACK = "chargeback", "Chargeback"
    COOP = "coop", "Co-op or other agreement"
    PROVISION = "provision", "Provision"


CLAIM_KINDS = (RowKind.SHORTAGE, RowKind.PRICE, RowKind.CHARGEBACK)
# Rows of these kinds belong to no invoice.
ADJUSTMENT_KINDS = (RowKind.CHARGEBACK, RowKind.COOP, RowKind.PROVISION)


@hideable
@scope.by("account")
class Payment(models.Model):
    account = models.ForeignKey(Account, models.PROTECT, db_index=False)
    number = KeyField("payment number")
    paid_on = models.DateField("paid", db_index=True)
    currency = KeyField(help_text="That of the invoices, which the bank may have converted.")
    total = MoneyField()
    is_void = models.BooleanField("voided", default=False, help_text="If so, it has no rows.")
    file_name = models.TextField(blank=True)
    imported_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["number", "account"], name="one_payment_per_number")
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("payment", args=[self.pk])

    @property
    def subject(self) -> Subject:
        return Subject(self.account_id, "payment", self.number)


@hideable
@scope.by("account")
class Receivable(models.Model):
    """The sums of all rows with one base invoice number. `key` matches that of an Invoice."""

    account = models.ForeignKey(Account, models.PROTECT, db_index=False)
    key = KeyField(help_text="The number's letters and digits.")
    currency = KeyField()
    number = KeyField("invoice number")
    po_number = KeyField("PO", blank=True, db_index=True, help_text="If a description names it.")
    invoiced_on = models.DateField(null=True, blank=True, help_text="As the remittance gives it.")
    paid_on = models.DateField(
        null=True, blank=True, help_text="The first payment of the invoice itself, if imported."
    )
    paid = MoneyField(default=0, help_text="The net of all its rows, claims included.")
    settled = MoneyField(default=0, help_text="Paid, plus discounts taken and tax withheld.")
    remaining = MoneyField(default=0, help_text="What Amazon says is left of the invoice itself.")
    shortage_claimed = MoneyField(default=0)
    price_claimed = MoneyField(default=0)
    last_paid_on = models.DateField(help_text="The latest payment with one of its rows.")
    updated_at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["key", "account", "currency"], name="one_receivable_per_number"
            )
        ]

    def __str__(self) -> str:
        return self.number


class ClaimQuerySet(models.QuerySet["Claim"]):
    def open(self) -> "ClaimQuerySet":
        """Those of which Amazon still keeps something."""
        return self.filter(amount__gt=0)

    def remitted(self) -> "ClaimQuerySet":
        """Leave out those whose payments were all removed."""
        return self.filter(has_rows=True)


@hideable
@scope.by("account")
class Claim(models.Model):
    """An invoice's shortage or price claims with their reversals, or one chargeback, netted.

    Imports change its figures and never its id. It stays even if its payments are removed, so that
    what people have noted about it is there when the right file is imported.
    """

    account = models.ForeignKey(Account, models.PROTECT, db_index=False)
    kind = models.CharField(max_length=16, choices=[(one, one.label) for one in CLAIM_KINDS])
    key = KeyField(help_text="The letters and digits of `number`.")
    currency = KeyField()
    number = KeyField(help_text="The base invoice number, or the chargeback's own.")
    receivable = models.ForeignKey(
        Receivable, models.SET_NULL, null=True, blank=True, related_name="claims"
    )
    description = models.TextField(blank=True)
    amount = MoneyField(default=0, db_index=True, help_text="What Amazon keeps now.")
    deducted = MoneyField(default=0, help_text="The most that Amazon has kept.")
    recovered = MoneyField(default=0, help_text="Deducted, less what Amazon keeps now.")
    claimed_on = models.DateField(db_index=True, help_text="The date of its first row.")
    last_claimed_on = models.DateField(help_text="The date of its latest deduction.")
    last_paid_on = models.DateField(help_text="The latest payment with one of its rows.")
    has_rows = models.BooleanField(default=True)
    created_at = models.DateTimeField(default=timezone.now)
    updated_at = models.DateTimeField(default=timezone.now, db_index=True)

    objects = ClaimQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["key", "account", "kind", "currency"], name="one_claim_per_chain"
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.number}"

    def rows(self) -> "models.QuerySet[PaymentRow]":
        """Its deductions and reversals, the oldest first."""
        rows = PaymentRow.objects.of_number(self.account_id, self.key)
        return rows.filter(kind=self.kind, payment__currency=self.currency)


class PaymentRowQuerySet(models.QuerySet["PaymentRow"]):
    def of_number(self, account_id: int, key: str) -> "PaymentRowQuerySet":
        rows = self.filter(key=key, payment__account=account_id).select_related("payment")
        return rows.order_by("payment__paid_on", "payment", "pk")


@hideable
@scope.by("payment")
class PaymentRow(models.Model):
    payment = models.ForeignKey(Payment, models.CASCADE, related_name="rows")
    reference = KeyField(help_text="The row's invoice number, as written.")
    number = KeyField(help_text="The reference without its claims and reversals.")
    key = KeyField(db_index=True, help_text="The letters and digits of `number`.")
    kind = models.CharField(max_length=16, choices=RowKind)
    dated = models.DateField(null=True, blank=True)
    description = models.TextField(blank=True)
    amount = MoneyField(help_text="Negative for a deduction.")
    allowed = MoneyField(default=0, help_text="The discount taken and the tax withheld.")
    remaining = MoneyField(default=0)

    objects = PaymentRowQuerySet.as_manager()

    def __str__(self) -> str:
        return self.reference
