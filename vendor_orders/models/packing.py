"""The fields of a product that say how it is packed."""

from decimal import Decimal
from typing import Any

from django.core.validators import MinValueValidator
from django.db import models


class WeightUnit(models.TextChoices):
    POUNDS = "lb", "lb"
    KILOGRAMS = "kg", "kg"


class SizeUnit(models.TextChoices):
    INCHES = "in", "in"
    CENTIMETRES = "cm", "cm"


SIDES = ("carton_length", "carton_width", "carton_height")
KILOGRAMS_IN: dict[str, Decimal] = {"lb": Decimal("0.45359237"), "kg": Decimal(1)}
CENTIMETRES_IN: dict[str, Decimal] = {"in": Decimal("2.54"), "cm": Decimal(1)}


def _measure(**options: Any) -> "models.DecimalField[Decimal | None, Decimal | None]":
    above_zero = MinValueValidator(Decimal("0.001"))
    return models.DecimalField(
        max_digits=8, decimal_places=3, null=True, blank=True, validators=[above_zero], **options
    )


class Packing(models.Model):
    """The weight and size are those of one full carton, in the units that a person gave."""

    case_size: Any

    units_per_carton = models.PositiveIntegerField(
        null=True,
        blank=True,
        validators=[MinValueValidator(1)],
        help_text="Single units of the SKU in a full carton. Left empty, it is the case size.",
    )
    carton_weight = _measure(help_text="Of a full carton.")
    weight_unit = models.CharField(max_length=2, blank=True, choices=WeightUnit)
    carton_length = _measure()
    carton_width = _measure()
    carton_height = _measure()
    size_unit = models.CharField(max_length=2, blank=True, choices=SizeUnit)
    needs_lot = models.BooleanField(
        "needs lot and expiry", default=False, help_text="Each carton must state both."
    )

    class Meta:
        abstract = True

    @property
    def full_carton(self) -> int | None:
        """The single units of the SKU in a full carton, if that is known."""
        return self.units_per_carton or self.case_size or None

    def items_per_carton(self, pack: int = 1) -> int | None:
        """How many of Amazon's items fill a carton, where each item is `pack` units of the SKU."""
        return max(self.full_carton // pack, 1) if self.full_carton else None

    @property
    def carton_kg(self) -> Decimal | None:
        if self.carton_weight is None or not self.weight_unit:
            return None
        return self.carton_weight * KILOGRAMS_IN[self.weight_unit]

    def kg_of(self, items: int, pack: int = 1) -> Decimal | None:
        """The weight of so many of Amazon's items, as their share of a full carton's."""
        if self.carton_kg is None or not self.full_carton:
            return None
        return self.carton_kg * items * pack / self.full_carton

    @property
    def carton_cm(self) -> tuple[Decimal, Decimal, Decimal] | None:
        """A carton's length, width and height, if all are known."""
        length, width, height = self.carton_length, self.carton_width, self.carton_height
        if not (length and width and height and self.size_unit):
            return None
        factor = CENTIMETRES_IN[self.size_unit]
        return length * factor, width * factor, height * factor
