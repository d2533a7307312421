"""The form fields that several shipment pages share, and the form of a shipment's details."""

import re
from datetime import date
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.utils import timezone

from sellerhub.text import KEY_LENGTH
from sellerhub.ui.words import count
from vendor_shipments.models import Mode, Shipment
from vendor_shipments.notices import ship_dates

CARRIER_FIELDS = ("arn", "carrier_name", "scac", "pro", "bill_of_lading", "delivery_at")
_OTHER_FIELDS = ("mode", "trailer_number", "seal_number", "is_stackable", "ship_from")
_DAYS = ("shipped_at", "delivery_at")


def per_pallet_field() -> forms.IntegerField:
    return forms.IntegerField(
        label="Cartons on a pallet",
        required=False,
        min_value=1,
        max_value=1000,
        widget=forms.NumberInput(attrs={"placeholder": "No pallets"}),
    )


def day_field(label: str, **options: Any) -> forms.DateField:
    within = [MinValueValidator(date(2000, 1, 1)), MaxValueValidator(date(2200, 1, 1))]
    widget = forms.DateInput(attrs={"type": "date"}, format="%Y-%m-%d")
    return forms.DateField(label=label, widget=widget, validators=within, **options)


class DetailsForm(forms.Form):
    """The carrier's numbers. With `whole`, all else that a person may type about a shipment."""

    def __init__(self, data: Any, shipment: Shipment, *, whole: bool, tracking: str = "") -> None:
        super().__init__(data, prefix=str(shipment.pk))
        self.shipment = shipment
        names = [*CARRIER_FIELDS, "shipped_at", *_OTHER_FIELDS] if whole else list(CARRIER_FIELDS)
        if not (shipment.is_collect or shipment.arn):
            names.remove("arn")
        for name, field in forms.fields_for_model(Shipment, names).items():
            value = getattr(shipment, name)
            if name in _DAYS:
                field = day_field(str(field.label), required=False, help_text=field.help_text)
                value = value and timezone.localdate(value)
            if not whole:
                field.help_text = ""
            self.fields[name], self.initial[name] = field, value
        if whole:
            self.initial["tracking"] = tracking
            self.fields["tracking"] = forms.CharField(
                label="Tracking numbers",
                required=False,
                help_text="For small parcels: one on each line, in the order of the cartons.",
                widget=forms.Textarea(attrs={"rows": 4}),
            )
        for field in self.fields.values():  # so that only what this person changed is saved
            field.show_hidden_initial = True

    def clean_scac(self) -> str:
        scac: str = self.cleaned_data["scac"].upper()
        if not re.fullmatch("([A-Z]{2,4})?", scac):
            raise forms.ValidationError("A SCAC has 2 to 4 letters, such as UPSN.")
        return scac

    def clean_tracking(self) -> list[str]:
        lines = self.cleaned_data["tracking"].splitlines()
        numbers = [number for line in lines if (number := "".join(line.split()))]
        if numbers and len(numbers) != self.shipment.carton_count:
            raise forms.ValidationError(
                f"Give one for each carton: this is {count(len(numbers), 'number')} "
                f"for {count(self.shipment.carton_count, 'carton')}."
            )
        if any(len(number) > KEY_LENGTH for number in numbers):
            raise forms.ValidationError(f"A tracking number has {KEY_LENGTH} characters at most.")
        return numbers

    def clean(self) -> None:
        data = {**self.initial, **self.cleaned_data}
        if (
            data.get("shipped_at")
            and data["delivery_at"]
            and data["delivery_at"] < data["shipped_at"]
        ):
            self.add_error("delivery_at", "This is before the ship date.")

    @property
    def changed_tracking(self) -> list[str] | None:
        return self.cleaned_data["tracking"] if "tracking" in self.changed_data else None

    @property
    def changed_values(self) -> dict[str, Any]:
        values = {name: self.cleaned_data[name] for name in self.changed_data if name != "tracking"}
        if self.changed_tracking and not self.initial["tracking"]:
            values.setdefault("mode", Mode.SMALL_PARCEL)
        return values | {name: ship_dates.on(values[name]) for name in _DAYS if values.get(name)}
