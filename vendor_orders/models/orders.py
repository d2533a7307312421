"""Purchase orders, their revisions, and orders that could not be read."""

from datetime import datetime

from django.db import models
from django.urls import reverse
from django.utils import timezone

from sellerhub import scope
from sellerhub.accounts.models import Account
from sellerhub.db import CompressedField, KeyField
from sellerhub.imports.hiding import hideable
from sellerhub.indexes import DescendingIndex
from sellerhub.subjects import Subject
from vendor_orders.line_values import CHANGES_WITHIN

SUBJECT_KIND = "purchase_order"


@hideable
@scope.by("account")
class PurchaseOrder(models.Model):
    # SQLite would prefer an index on the account to any other, and read all its POs.
    account = models.ForeignKey(Account, models.PROTECT, db_index=False)
    number = KeyField()
    state = KeyField("Amazon's state", blank=True)
    record_closed = models.BooleanField(default=False, help_text="Its status reads CLOSED.")
    revision = models.PositiveIntegerField(default=0, help_text="0 until its details are known.")
    answer_due_at = models.DateTimeField(null=True, blank=True)
    line_count = models.PositiveIntegerField(null=True, blank=True)
    ordered_eaches = models.BigIntegerField(null=True, blank=True)

    ordered_at = models.DateTimeField(null=True, blank=True)
    changed_at = models.DateTimeField(null=True, blank=True)
    state_changed_at = models.DateTimeField(null=True, blank=True)
    order_type = KeyField(blank=True)
    deal_code = models.TextField(blank=True)
    payment_method = models.TextField(blank=True)
    vendor_code = KeyField(blank=True)
    ship_to = KeyField(blank=True, db_index=True)
    window_kind = models.CharField(max_length=16, blank=True)
    window_start = models.DateTimeField(null=True, blank=True)
    window_end = models.DateTimeField(null=True, blank=True)
    parties = models.JSONField(default=dict, blank=True)
    import_details = models.JSONField(default=dict, blank=True)

    raw = CompressedField(null=True, help_text="As last read.")
    read_at = models.DateTimeField(null=True, blank=True, help_text="From Amazon, not a file.")
    record_read_at = models.DateTimeField(null=True, blank=True)
    exported_at = models.DateTimeField(
        null=True,
        blank=True,
        help_text="When its PO export was first imported. Empty once it has Amazon's own lines.",
    )
    downloaded_at = models.DateTimeField(
        null=True, blank=True, help_text="When it was last put in a confirmation file."
    )
    updated_at = models.DateTimeField(
        default=timezone.now, help_text="When SellerHub last stored anything new about it."
    )

    # Kept up to date by sync/po_totals.py, so that no page reads the lines of past POs:
    may_need_answer = models.BooleanField(default=True)
    leaves_by = models.DateTimeField(
        null=True, blank=True, db_index=True, help_text="The latest of its window and its answers."
    )
    answered_eaches = models.BigIntegerField(
        null=True, blank=True, help_text="Ordered on the lines that Amazon has an answer to."
    )
    confirmed_eaches = models.BigIntegerField(null=True, blank=True)
    received_eaches = models.BigIntegerField(null=True, blank=True)
    was_on_time = models.BooleanField(null=True, blank=True, help_text="Its first answer.")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["number", "account"], name="one_row_per_purchase_order")
        ]
        indexes = [
            models.Index(
                fields=["answer_due_at"],
                condition=models.Q(may_need_answer=True),
                name="pos_that_may_need_an_answer",
            ),
            models.Index(fields=["updated_at"], name="pos_by_change"),
            *(
                index
                for field in ("ordered_at", "answer_due_at", "window_start", "ordered_eaches")
                for index in (
                    models.Index(fields=[field], name=f"pos_by_{field}"),
                    DescendingIndex(fields=[field], name=f"pos_by_{field}_desc"),
                )
            ),
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("purchase-order", args=[self.pk])

    @property
    def subject(self) -> Subject:
        return Subject(self.account_id, SUBJECT_KIND, self.number)

    @property
    def is_closed(self) -> bool:
        return self.record_closed or self.state.lower() == "closed"

    @property
    def is_from_export(self) -> bool:
        """Whether its lines came only from a PO export, and so lack Amazon's line numbers."""
        return self.exported_at is not None

    @property
    def is_confirmed_by_file(self) -> bool:
        """Whether Review gives a confirmation file for it, in place of Send."""
        return self.is_from_export and self.account.application_id is None

    @property
    def is_collect(self) -> bool:
        """Whether Amazon collects the goods. Such a PO has a ship window."""
        return self.window_kind == "ship"

    @property
    def is_rush(self) -> bool:
        return self.order_type.lower() == "rushorder"

    @property
    def changes_close_at(self) -> datetime | None:
        return self.ordered_at + CHANGES_WITHIN if self.ordered_at else None

    @property
    def takes_changes(self) -> bool:
        """Whether quantities and costs can still be amended. Dates can be amended later too."""
        return not self.changes_close_at or timezone.now() <= self.changes_close_at

    @property
    def is_past_new(self) -> bool:
        """Whether Amazon's state says that the PO was acknowledged or closed."""
        return self.state.lower() in ("acknowledged", "closed")


@scope.by("order")
class Revision(models.Model):
    """A change to a PO that affects its acknowledgement, or an answer in Vendor Central."""

    order = models.ForeignKey(PurchaseOrder, models.CASCADE, related_name="revisions")
    number = models.PositiveIntegerField()
    at = models.DateTimeField(default=timezone.now, db_index=True)
    title = models.TextField()
    changes = models.JSONField(default=list, help_text="Each has line, what, before and after.")

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["order", "number"], name="one_row_per_revision")
        ]

    def __str__(self) -> str:
        return f"Revision {self.number}"


@scope.by("account")
class OddOrder(models.Model):
    """An order from Amazon that could not be stored as a PO, kept so that it is not lost."""

    account = models.ForeignKey(Account, models.CASCADE)
    digest = models.CharField(max_length=64)
    number = KeyField(blank=True)
    raw = models.TextField()
    problem = models.TextField()
    seen_at = models.DateTimeField(default=timezone.now)
    dismissed = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["account", "digest"], name="one_row_per_odd_order")
        ]

    def __str__(self) -> str:
        return self.number or "An order without a number"
