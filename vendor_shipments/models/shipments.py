"""A shipment: one vendor code, one ship-to and one departure, over any number of POs."""

from datetime import datetime

from django.db import models
from django.urls import reverse
from django.utils import timezone

from sellerhub import scope
from sellerhub.accounts.models import Account
from sellerhub.db import KeyField
from sellerhub.outbox import states
from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State
from sellerhub.subjects import Subject
from sellerhub.ui.words import first_few
from vendor_orders.models import Mark

SUBJECT_KIND = "shipment"
DRAFT, MARKED = "draft", "marked"


class Mode(models.TextChoices):
    """How the goods travel, in the spelling of Amazon's shipment notices."""

    SMALL_PARCEL = "SmallParcel", "Small parcel"
    LESS_THAN_TRUCKLOAD = "LessThanTruckLoad", "Freight, less than a truckload"
    TRUCKLOAD = "TruckLoad", "Freight, a full truckload"


class Source(models.TextChoices):
    PLANNED = "planned", "Planned in SellerHub"
    PACKING_LIST = "packing_list", "From a packing list"
    MARK = "mark", "Marked as shipped on its POs"


@scope.by("account")
class Shipment(models.Model):
    """Until it departs, its contents hold accepted units. After that, its departure does."""

    # SQLite would prefer an index on the account to any other, and read all its shipments.
    account = models.ForeignKey(Account, models.PROTECT, db_index=False)
    identifier = KeyField("shipment id", help_text="Its notice gives Amazon this id.")
    source = models.CharField(max_length=16, choices=Source, default=Source.PLANNED)
    list_digest = models.CharField(
        max_length=64, blank=True, help_text="A hash of its rows in the packing list."
    )
    list_columns = models.JSONField(
        default=list, blank=True, help_text="The optional columns that its packing list filled."
    )
    vendor_code = KeyField(blank=True)
    ship_to = KeyField("ship-to", blank=True, db_index=True)
    ship_from = KeyField("ship-from", blank=True, help_text="Left empty, the vendor code's.")
    is_collect = models.BooleanField("collect", default=False, help_text="Amazon pays the freight.")

    mode = models.CharField(
        "sent as", max_length=20, choices=Mode, default=Mode.LESS_THAN_TRUCKLOAD
    )
    carrier_name = models.CharField("carrier", max_length=100, blank=True)
    scac = KeyField("SCAC", blank=True, help_text="The carrier's code of 2 to 4 letters.")
    pro = KeyField("PRO number", blank=True, db_index=True)
    bill_of_lading = KeyField(blank=True, db_index=True)
    arn = KeyField("ARN", blank=True, db_index=True, help_text="From the routing request.")
    trailer_number = models.CharField(max_length=40, blank=True)
    seal_number = models.CharField(max_length=40, blank=True)
    is_stackable = models.BooleanField("pallets can be stacked", default=False)
    invoice_number = KeyField(blank=True, help_text="The ERP's, from a packing list.")
    shipped_at = models.DateTimeField(
        "ship date", null=True, blank=True, help_text="Left empty, when the notice is sent."
    )
    delivery_at = models.DateTimeField("delivery date", null=True, blank=True)

    notice = models.ForeignKey(
        Submission, models.SET_NULL, null=True, blank=True, help_text="The latest one."
    )
    departed_at = models.DateTimeField(
        null=True, blank=True, help_text="Set once its units count as shipped."
    )
    is_marked = models.BooleanField(
        "marked as shipped", default=False, help_text="Its notice was made elsewhere."
    )

    mark = models.OneToOneField(
        Mark, models.SET_NULL, null=True, blank=True, help_text="If it has no cartons."
    )

    revision = models.PositiveIntegerField(default=1, help_text="Every change raises it.")
    packed_revision = models.PositiveIntegerField(
        default=1, help_text="The revision that last changed what its labels say."
    )
    printed_revision = models.PositiveIntegerField(
        default=0, help_text="The revision whose labels were last printed, or 0."
    )
    created_at = models.DateTimeField(default=timezone.now)
    updated_at = models.DateTimeField(default=timezone.now, db_index=True)

    # Kept up to date by packing/storing.py, so that no list reads cartons:
    carton_count = models.PositiveIntegerField("cartons", default=0)
    pallet_count = models.PositiveIntegerField("pallets", default=0)
    eaches = models.BigIntegerField("units", default=0)
    po_numbers = models.JSONField("POs", default=list)
    has_ssccs = models.BooleanField(
        "has SSCCs", default=False, help_text="Every carton and pallet has one."
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["identifier", "account"], name="one_row_per_shipment"),
            models.CheckConstraint(
                condition=models.Q(is_marked=False) | models.Q(departed_at__isnull=False),
                name="marked_shipment_has_departed",
            ),
        ]
        indexes = [
            models.Index(
                fields=["created_at"],
                condition=models.Q(departed_at=None),
                name="shipments_not_departed",
            )
        ]

    def __str__(self) -> str:
        return self.identifier

    def get_absolute_url(self) -> str:
        return reverse("shipment", args=[self.pk])

    @property
    def subject(self) -> Subject:
        return Subject(self.account_id, SUBJECT_KIND, self.identifier)

    @property
    def departure_source(self) -> str:
        """The source of its departures, which hold the units that an invoice may bill."""
        return Mark(pk=self.mark_id).source if self.mark_id else f"shipment:{self.pk}"

    @property
    def left_at(self) -> datetime | None:
        """When its goods left, by its ship date if it has one. None until it departs."""
        return self.departed_at and (self.shipped_at or self.departed_at)

    @property
    def own_bill_of_lading(self) -> str:
        """The number of a planned shipment's bill, which SellerHub prints, until one is typed."""
        return self.identifier if self.source == Source.PLANNED else ""

    @property
    def freight_bill(self) -> str:
        """The bill of lading's number as it was given, or else for freight its own."""
        own = "" if self.mode == Mode.SMALL_PARCEL else self.own_bill_of_lading
        return self.bill_of_lading or own

    @property
    def po_summary(self) -> str:
        return first_few(self.po_numbers)

    @property
    def state(self) -> str:
        """`marked`, or its notice's state, or `draft`."""
        if self.is_marked:
            return MARKED
        return self.notice.state if self.notice else DRAFT

    @property
    def state_label(self) -> str:
        own = {DRAFT: "Draft", MARKED: "Marked as shipped"}
        return own.get(self.state) or str(State(self.state).label)

    @property
    def tone(self) -> str:
        return states.TONES.get(self.state, "")

    @property
    def is_being_sent(self) -> bool:
        return self.state in states.UNSENT

    @property
    def are_labels_outdated(self) -> bool:
        return 0 < self.printed_revision < self.packed_revision
