"""An invoice, which bills one shipment's units once, and its lines."""

from datetime import UTC, date
from decimal import Decimal

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from sellerhub import scope
from sellerhub.accounts.models import Account
from sellerhub.db import ExactDecimalField, KeyField
from sellerhub.outbox import states
from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State
from sellerhub.subjects import Subject
from vendor_invoices import money
from vendor_invoices.money import MoneyField
from vendor_orders.models import Line
from vendor_shipments.models import Shipment

SUBJECT_KIND = "invoice"
KIND = "invoice"  # of its submissions


def number_key(number: str) -> str:
    """An invoice number's letters and digits, in capitals, and 123 for 000123.

    Remittances drop the punctuation, and spreadsheets the zeros.
    """
    key = "".join(filter(str.isalnum, number.upper()))
    return (key.lstrip("0") or "0") if key.isdecimal() else key


class Stage(models.TextChoices):
    DRAFT = "draft", "Draft"
    SUBMITTED = "submitted", "Submitted"
    ELSEWHERE = "elsewhere", "Invoiced elsewhere"
    REPLACED = "replaced", "Cancelled"


def is_billed(through: str = "") -> Q:
    """A filter condition: Amazon has the invoice, or may have. `through` is such as "invoice__"."""

    def where(**conditions: object) -> Q:
        return Q(**{through + name: value for name, value in conditions.items()})

    live = [state for state in State if state not in states.VOID]
    may_have_arrived = where(submission__state__in=live) | where(was_sent_again=True)
    return where(stage=Stage.ELSEWHERE) | (where(stage=Stage.SUBMITTED) & may_have_arrived)


class InvoiceQuerySet(models.QuerySet["Invoice"]):
    def billed(self) -> "InvoiceQuerySet":
        """Leave out drafts, and those that were refused, withdrawn or cancelled."""
        return self.filter(is_billed())

    def current(self) -> "InvoiceQuerySet":
        """Leave out the cancelled. A shipment has at most one of the rest."""
        return self.exclude(stage=Stage.REPLACED)

    def for_lists(self) -> "InvoiceQuerySet":
        rows = self.select_related("account", "shipment", "submission")
        return rows.defer("submission__payload", "submission__baseline")


@scope.by("account")
class Invoice(models.Model):
    """A draft is worked out again until it is submitted. After that it is a record of what went."""

    # SQLite would prefer an index on the account to any other, and read all its invoices.
    account = models.ForeignKey(Account, models.PROTECT, db_index=False)
    shipment = models.ForeignKey(Shipment, models.CASCADE, related_name="invoices")
    stage = models.CharField(max_length=16, choices=Stage, default=Stage.DRAFT)
    number = KeyField("invoice number", blank=True, help_text="A draft's may still change.")
    key = KeyField(blank=True, db_index=True, help_text="The number's letters and digits.")
    submission = models.ForeignKey(
        Submission, models.PROTECT, null=True, blank=True, help_text="The latest one."
    )
    was_sent_again = models.BooleanField(
        default=False, help_text="Amazon may have an earlier copy, whatever it says of the latest."
    )

    issued_at = models.DateTimeField("invoice date", null=True, blank=True, db_index=True)
    due_on = models.DateField("due", null=True, blank=True, db_index=True)
    currency = KeyField(blank=True)
    total = MoneyField(
        null=True, blank=True, help_text="With tax. Unknown if it was invoiced elsewhere."
    )
    tax_type = models.CharField(max_length=16, blank=True)
    payment_terms = models.JSONField(default=dict, blank=True, help_text="As Amazon got them.")
    parties = models.JSONField(default=dict, blank=True, help_text="Their addresses, by role.")

    # What a person has added to the draft:
    chosen_number = KeyField(blank=True, help_text="It replaces the ERP's and the series'.")
    extras = models.JSONField("charges and allowances", default=list, blank=True)
    weights = models.JSONField(default=dict, blank=True, help_text="By the id of the PO line.")

    created_at = models.DateTimeField(default=timezone.now)
    updated_at = models.DateTimeField(default=timezone.now, db_index=True)

    objects = InvoiceQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["shipment"],
                condition=~Q(stage="replaced"),
                name="one_invoice_per_shipment",
            ),
            models.UniqueConstraint(
                fields=["key", "account"],
                condition=Q(submission__isnull=False),
                name="one_invoice_per_number",
            ),
        ]

    def __str__(self) -> str:
        return self.number or "Draft invoice"

    def get_absolute_url(self) -> str:
        return reverse("invoice", args=[self.pk])

    @property
    def subject(self) -> Subject:
        return Subject(self.account_id, SUBJECT_KIND, self.number)

    @property
    def issued_on(self) -> date | None:
        """The day that Amazon was given, whatever the reader's time zone."""
        return self.issued_at.astimezone(UTC).date() if self.issued_at else None

    @property
    def state(self) -> str:
        """Its submission's state, or else `draft`, `elsewhere` or `replaced`."""
        is_submitted = self.stage == Stage.SUBMITTED
        return self.submission.state if is_submitted and self.submission else self.stage

    @property
    def state_label(self) -> str:
        if self.state == State.UNVERIFIABLE:
            return "Sent"  # the usual state of a good invoice, until it is paid
        return str((State if self.stage == Stage.SUBMITTED else Stage)(self.state).label)

    @property
    def tone(self) -> str:
        return states.TONES.get(self.state, "")

    @property
    def is_billed(self) -> bool:
        """The same as the filter `is_billed`."""
        if self.stage == Stage.SUBMITTED:
            return self.was_sent_again or self.state not in states.VOID
        return self.stage == Stage.ELSEWHERE

    @property
    def shown_total(self) -> Decimal | None:
        return None if self.total is None else money.tidy(self.total, self.currency)

    @property
    def total_in_words(self) -> str:
        return "—" if self.total is None else money.in_words(self.total, self.currency)


@scope.by("invoice")
class InvoiceLine(models.Model):
    """The units of one PO line on an invoice. One that was invoiced elsewhere has only units."""

    invoice = models.ForeignKey(Invoice, models.CASCADE, related_name="lines", db_index=False)
    line = models.ForeignKey(
        Line, models.SET_NULL, null=True, blank=True, related_name="invoice_lines"
    )
    position = models.PositiveIntegerField()
    po_number = KeyField("PO")
    asin = KeyField("ASIN", blank=True)
    vendor_product_id = KeyField(blank=True)
    title = models.TextField(blank=True)
    eaches = models.BigIntegerField("units")
    case_size = models.PositiveIntegerField(
        null=True, blank=True, help_text="Set if it is billed in cases."
    )
    cost = ExactDecimalField(null=True, blank=True, help_text="With the digits of the PO's cost.")
    units_priced = models.PositiveIntegerField(default=1, help_text="The units that cost is for.")
    weight_unit = KeyField(blank=True, help_text="Set if the cost is per weight.")
    weight = ExactDecimalField(null=True, blank=True)
    net = MoneyField(null=True, blank=True, help_text="Before tax, and not rounded to the cent.")
    tax_rate = ExactDecimalField(null=True, blank=True, help_text="In percent.")

    class Meta:
        ordering = ["position"]
        constraints = [
            models.UniqueConstraint(fields=["invoice", "line"], name="one_row_per_invoiced_line"),
            models.CheckConstraint(condition=Q(eaches__gt=0), name="invoiced_line_has_units"),
        ]

    def __str__(self) -> str:
        return f"Invoice line {self.position}"
