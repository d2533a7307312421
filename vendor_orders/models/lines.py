"""A line of a PO, with Amazon's record of its acknowledgement and receipt."""

from django.db import models
from django.db.models.functions import Cast, Least

from sellerhub import scope
from sellerhub.db import ExactDecimalField, KeyField
from sellerhub.imports.hiding import hideable
from sellerhub.spapi.vendor_shapes import CASES, EACHES, Quantity
from sellerhub.ui.words import count
from vendor_orders.line_values import Record
from vendor_orders.models.orders import PurchaseOrder

RECORD_FIELDS = [f"record_{name}" for name in vars(Record())]
CUT_SHORT = models.Q(record_accepted__lt=models.F("amount"))
_DUE = Cast(Least("record_accepted", "amount"), models.BigIntegerField())
# Not written with Case, whose parameters would keep SQLite from using the index.
OVER_RECEIVED = models.Q(unit=CASES, received_eaches__gt=_DUE * models.F("unit_size")) | (
    ~models.Q(unit=CASES) & models.Q(received_eaches__gt=_DUE)
)


@hideable
@scope.by("order")
class Line(models.Model):
    """One product on a PO. The `record_` fields are Amazon's record of its acknowledgement."""

    order = models.ForeignKey(PurchaseOrder, models.CASCADE, related_name="lines")
    key = KeyField(help_text="Its number without leading zeros.")
    position = models.PositiveIntegerField()
    revision = models.PositiveIntegerField(help_text="The PO's revision that last changed it.")

    sequence = models.TextField(blank=True, help_text="Its number as Amazon wrote it.")
    asin = KeyField("ASIN", blank=True)
    vendor_product_id = KeyField(blank=True, db_index=True)
    vendor_sku = KeyField(
        "vendor's SKU",
        blank=True,
        help_text="A PO export's merchant SKU, or else its model number.",
    )
    amount = models.IntegerField(null=True, blank=True)
    unit = KeyField(blank=True)
    unit_size = models.IntegerField(null=True, blank=True)
    backorder_allowed = models.BooleanField(default=False)
    cost = ExactDecimalField(null=True, blank=True)
    currency = KeyField(blank=True)
    weight_unit = KeyField(blank=True, help_text="Set if the cost is per weight.")
    list_price = ExactDecimalField(null=True, blank=True)
    list_currency = KeyField(blank=True)
    reordered_at = models.DateTimeField(
        null=True, blank=True, help_text="When Amazon last changed the quantity."
    )
    eaches_before = models.BigIntegerField(
        null=True, blank=True, help_text="The units ordered before that change."
    )
    accepted_cost = ExactDecimalField(
        null=True, blank=True, help_text="A cost that a person accepted despite the agreed price."
    )

    outside_revision = models.PositiveIntegerField(
        default=0, help_text="The PO's revision at the line's last answer in Vendor Central."
    )
    outside_eaches = models.BigIntegerField(
        null=True, blank=True, help_text="The units accepted in Vendor Central."
    )
    outside_at = models.DateTimeField(null=True, blank=True)
    first_answered_at = models.DateTimeField(null=True, blank=True, help_text="By Amazon's record.")
    record_answered = models.BooleanField(default=False)
    record_accepted = models.IntegerField(null=True, blank=True)
    record_rejected = models.IntegerField(null=True, blank=True)
    record_fully_accepted = models.BooleanField(default=False)
    record_entries = models.PositiveIntegerField(default=0)
    record_newest_at = models.DateTimeField(null=True, blank=True)
    record_first_accepted = models.IntegerField(null=True, blank=True)
    received_eaches = models.BigIntegerField(null=True, blank=True)
    last_received_at = models.DateTimeField(null=True, blank=True)
    asn_eaches = models.BigIntegerField(
        "ASN units", null=True, blank=True, help_text="A PO export's ASN quantity."
    )
    asn_imported_at = models.DateTimeField(
        "ASN imported at", null=True, blank=True, help_text="When an export first gave that figure."
    )
    cancelled_eaches = models.BigIntegerField(
        "cancelled units", null=True, blank=True, help_text="A PO export's cancelled quantity."
    )
    stated_gone_eaches = models.BigIntegerField(
        "units stated gone",
        null=True,
        blank=True,
        help_text="What a person said had left when a stock level was taken.",
    )
    stated_gone_by = models.DateTimeField(
        null=True, blank=True, help_text="The time of that stock level."
    )

    class Meta:
        ordering = ["position"]
        constraints = [models.UniqueConstraint(fields=["order", "key"], name="one_row_per_line")]
        indexes = [
            models.Index(fields=["asin", "vendor_product_id"], name="lines_by_product"),
            models.Index(fields=["order"], condition=CUT_SHORT, name="lines_cut_short"),
            models.Index(fields=["asin"], condition=OVER_RECEIVED, name="lines_over_received"),
        ]

    def __str__(self) -> str:
        return f"Line {self.key}"

    @property
    def ordered(self) -> Quantity:
        return Quantity(self.amount, self.unit, self.unit_size)

    @property
    def is_cancelled(self) -> bool:
        return self.amount is not None and self.amount <= 0

    @property
    def record(self) -> Record:
        return Record(**{name[7:]: getattr(self, name) for name in RECORD_FIELDS})

    @record.setter
    def record(self, record: Record) -> None:
        for name in RECORD_FIELDS:
            setattr(self, name, getattr(record, name[7:]))

    def eaches(self, amount: int | None) -> int | None:
        """Convert an amount in the line's unit to eaches. None if either is unknown."""
        return Quantity(amount, self.unit, self.unit_size).eaches

    def in_words(self, amount: int | None) -> str:
        if amount is None:
            return "an unknown quantity"
        if self.unit == CASES:
            return f"{count(amount, 'case')} of {self.unit_size or 'unknown size'}"
        return count(amount, "unit") if self.unit in (EACHES, "") else f"{amount} {self.unit}"

    @property
    def shown_key(self) -> str:
        """Amazon's number for the line, or else our key. Exports and the API name it so."""
        return self.sequence or self.key

    @property
    def product_code(self) -> str:
        """What to call its product: the ASIN, or else the vendor's id for it."""
        return self.asin or self.vendor_product_id

    @property
    def full_name(self) -> str:
        return f"PO {self.order}, {self.product_code}"

    @property
    def product_codes(self) -> list[str]:
        return [code for code in (self.asin, self.vendor_product_id) if code]

    @property
    def case_note(self) -> str:
        """What to add after the product's name, if its amounts are cases."""
        return f", in cases of {self.unit_size}" if self.unit == CASES else ""

    @property
    def ordered_in_words(self) -> str:
        return self.in_words(self.amount)
