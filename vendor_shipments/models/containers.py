"""A shipment's pallets and cartons, and what each carton holds."""

from django.db import models

from sellerhub import scope
from sellerhub.db import KeyField
from vendor_orders.models import Line
from vendor_shipments.models.shipments import Shipment

_HAS_SSCC = ~models.Q(sscc="")


@scope.by("shipment")
class Pallet(models.Model):
    shipment = models.ForeignKey(Shipment, models.CASCADE, related_name="pallets", db_index=False)
    number = models.PositiveIntegerField(help_text="Its place in the shipment, from 1.")
    name = KeyField(help_text="What the packing list calls it, or else its number.")
    sscc = models.CharField("SSCC", max_length=18, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["shipment", "number"], name="one_row_per_pallet"),
            models.UniqueConstraint(
                fields=["sscc"], condition=_HAS_SSCC, name="one_pallet_per_sscc"
            ),
        ]

    def __str__(self) -> str:
        return f"Pallet {self.name}"


@scope.by("shipment")
class Carton(models.Model):
    shipment = models.ForeignKey(Shipment, models.CASCADE, related_name="cartons", db_index=False)
    number = models.PositiveIntegerField(help_text="Its place in the shipment, from 1.")
    name = KeyField(help_text="What the packing list calls it, or else its number.")
    # Cartons are always deleted with or before their pallet.
    pallet = models.ForeignKey(
        Pallet, models.DO_NOTHING, null=True, blank=True, related_name="cartons"
    )
    sscc = models.CharField("SSCC", max_length=18, blank=True)
    tracking_number = KeyField(blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["shipment", "number"], name="one_row_per_carton"),
            models.UniqueConstraint(
                fields=["sscc"], condition=_HAS_SSCC, name="one_carton_per_sscc"
            ),
        ]

    def __str__(self) -> str:
        return f"Carton {self.name}"


@scope.by("carton")
class Content(models.Model):
    """The units of one PO line in one carton. The PO's number and ASIN outlive the line."""

    carton = models.ForeignKey(Carton, models.CASCADE, related_name="contents")
    line = models.ForeignKey(Line, models.SET_NULL, null=True, blank=True, related_name="packed")
    po_number = KeyField("PO")
    asin = KeyField("ASIN", blank=True)
    eaches = models.BigIntegerField("units", help_text="Amazon's single units of the ASIN.")
    lot = KeyField(blank=True)
    expiry = models.DateField(null=True, blank=True)

    class Meta:
        constraints = [
            models.CheckConstraint(condition=models.Q(eaches__gt=0), name="content_holds_something")
        ]

    def __str__(self) -> str:
        return f"{self.eaches} of {self.asin} for {self.po_number}"
