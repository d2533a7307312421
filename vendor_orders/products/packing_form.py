"""Checking what a person types about how a product is packed and taxed."""

from typing import Any

from django import forms

from vendor_orders.models import Product
from vendor_orders.models.packing import SIDES
from vendor_orders.terms.forms import PercentField, PlainDecimalField


class PackingForm(forms.ModelForm):
    class Meta:
        model = Product
        fields = [
            *["units_per_carton", "needs_lot", "carton_weight", "weight_unit"],
            *[*SIDES, "size_unit", "tax_rate"],
        ]
        field_classes = {
            **dict.fromkeys(["carton_weight", *SIDES], PlainDecimalField),
            "tax_rate": PercentField,
        }

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if values.get("carton_weight") and not values.get("weight_unit"):
            self.add_error("weight_unit", "Choose the unit of the weight.")
        if any(values.get(side) for side in SIDES):
            for name in (*SIDES, "size_unit"):
                if name in values and not values[name]:
                    self.add_error(name, "A size needs all three sides, and their unit.")
        return values
