"""What Amazon keeps or is likely to keep, and what people do to get it back."""

from datetime import date, timedelta
from decimal import Decimal

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from sellerhub import scope
from sellerhub.accounts.models import Account
from sellerhub.db import KeyField
from sellerhub.staff.models import User
from sellerhub.subjects import Subject
from vendor_invoices import money
from vendor_invoices.models.remittances import Claim
from vendor_invoices.money import MoneyField
from vendor_orders.models import Line, PurchaseOrder

SUBJECT_KIND = "deduction"


class Kind(models.TextChoices):
    SHORTAGE = "shortage", "Shortage"
    SHORTAGE_CLAIM = "shortage_claim", "Shortage claim"
    PRICE_CLAIM = "price_claim", "Price claim"
    CHARGEBACK = "chargeback", "Chargeback"


class State(models.TextChoices):
    """Worked out from receipts and remittances. Nobody sets it."""

    OPEN = "open", "Open"
    CLAIMED = "claimed", "Claimed by Amazon"  # a shortage, whose claim counts in its place
    NOT_SHORT = "not_short", "No longer short"
    RECOVERED = "recovered", "Recovered"
    REMOVED = "removed", "Payment removed"


class Verdict(models.TextChoices):
    IN_FULL = "in_full", "Shipped and received in full"
    NOT_RECEIVED = "not_received", "Shipped but not received"
    ABOVE_PO = "above_po", "Billed above the PO"
    NO_EVIDENCE = "no_evidence", "No evidence"


class Dispute(models.TextChoices):
    NONE = "none", "Not disputed"
    FILED = "filed", "Disputed"
    APPROVED = "approved", "Dispute approved"
    DENIED = "denied", "Dispute denied"
    WRITTEN_OFF = "written_off", "Written off"


AT_RISK = Q(state=State.OPEN) & ~Q(dispute_state=Dispute.WRITTEN_OFF)
TO_DISPUTE = AT_RISK & Q(dispute_state=Dispute.NONE, last_claimed_on__isnull=False)


@scope.by("account")
class Deduction(models.Model):
    """One PO line that was received short, or one claim. `deductions/refreshing.py` writes it."""

    # SQLite would prefer an index on the account to any other.
    account = models.ForeignKey(Account, models.PROTECT, db_index=False)
    kind = models.CharField(max_length=16, choices=Kind)
    line = models.OneToOneField(Line, models.CASCADE, null=True, blank=True, related_name="+")
    claim = models.OneToOneField(Claim, models.CASCADE, null=True, blank=True)
    claimed_lines = models.ManyToManyField(
        Line, blank=True, related_name="+", help_text="The PO lines that a claim is about."
    )
    number = KeyField(db_index=True, help_text="The PO's, the invoice's or the chargeback's.")
    state = models.CharField(max_length=16, choices=State, db_index=True)
    verdict = models.CharField("our records", max_length=16, choices=Verdict)
    value = MoneyField(null=True, blank=True, help_text="Empty if the line has no cost per unit.")
    currency = KeyField(blank=True)
    since = models.DateField(help_text="When the goods were due, or the first claim was made.")
    expected_eaches = models.BigIntegerField("units expected", null=True, blank=True)
    short_eaches = models.BigIntegerField("units short", null=True, blank=True)
    last_claimed_on = models.DateField(null=True, blank=True)
    noticed_on = models.DateField(null=True, blank=True, help_text="Set while a claim is new.")
    as_of = models.DateTimeField(
        null=True, blank=True, help_text="The last change to a claim or its invoice that it shows."
    )
    created_at = models.DateTimeField(default=timezone.now)
    updated_at = models.DateTimeField(default=timezone.now)

    # What people have entered:
    owner = models.ForeignKey(User, models.SET_NULL, null=True, blank=True)
    dispute_id = KeyField(blank=True, db_index=True)
    dispute_state = models.CharField(max_length=16, choices=Dispute, default=Dispute.NONE)
    named_orders = models.TextField("POs", blank=True, help_text="PO numbers, with spaces between.")

    class Meta:
        # Written-off deductions stay open for ever, and would soon be most of the open ones.
        indexes = [models.Index(fields=["state"], condition=AT_RISK, name="deductions_at_risk")]
        constraints = [
            models.CheckConstraint(
                condition=Q(kind="shortage", line__isnull=False, claim=None)
                | (~Q(kind="shortage") & Q(line=None, claim__isnull=False)),
                name="deduction_is_a_line_or_a_claim",
            )
        ]

    def __str__(self) -> str:
        if self.line:
            return f"Shortage on PO {self.number}, line {self.line.key}"
        return f"{self.get_kind_display()} {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("deduction", args=[self.pk])

    @property
    def subject(self) -> Subject:
        return Subject(self.account_id, SUBJECT_KIND, str(self.pk))

    @property
    def shown_value(self) -> Decimal | None:
        return None if self.value is None else money.tidy(self.value, self.currency)

    @property
    def age_in_days(self) -> int:
        return max((timezone.localdate() - self.since).days, 0)

    @property
    def deadline(self) -> date | None:
        """The last day to dispute a claim that is open and not yet disputed."""
        if self.last_claimed_on and (self.state, self.dispute_state) == (State.OPEN, Dispute.NONE):
            return self.last_claimed_on + timedelta(days=settings.DISPUTE_DAYS)
        return None

    @property
    def state_label(self) -> str:
        """While it is open, how far its dispute has come."""
        is_open = self.state == State.OPEN
        return self.get_dispute_state_display() if is_open else self.get_state_display()

    @property
    def tone(self) -> str:
        if self.state != State.OPEN:
            return "good" if self.state in (State.RECOVERED, State.NOT_SHORT) else ""
        tones: dict[str, str] = {
            Dispute.FILED: "busy",
            Dispute.APPROVED: "good",
            Dispute.DENIED: "warn",
        }
        return tones.get(self.dispute_state, "")


@scope.by("order")
class MatchedOrder(models.Model):
    """The version of a PO that its shortages were worked out from."""

    order = models.OneToOneField(PurchaseOrder, models.CASCADE, related_name="matched")
    as_of = models.DateTimeField(null=True, blank=True, help_text="The PO's `updated_at` then.")
    waiting_since = models.DateField(
        null=True, blank=True, db_index=True, help_text="The earliest gap that is no shortage yet."
    )

    def __str__(self) -> str:
        return f"Match {self.pk}"


@scope.by("deduction")
class Proof(models.Model):
    """An uploaded proof of delivery. It is in the database, so that backups hold it."""

    deduction = models.ForeignKey(Deduction, models.CASCADE, related_name="proofs", db_index=False)
    name = models.CharField(max_length=200)
    file_type = models.CharField(max_length=8, help_text="By its content: pdf, jpeg, png or webp.")
    digest = models.CharField(max_length=64)
    uploaded_at = models.DateTimeField(default=timezone.now)
    content = models.BinaryField()

    class Meta:
        verbose_name_plural = "proofs of delivery"
        constraints = [
            models.UniqueConstraint(fields=["deduction", "digest"], name="one_row_per_proof")
        ]

    def __str__(self) -> str:
        return self.name
