"""The forms for shipments, uploads, pasted lists, cancel settings and shipping software."""

from typing import Any

from django import forms
from django.utils import timezone

from seller_orders import codes
from seller_orders.cases import actions
from seller_orders.models import Order, Policy
from seller_orders.scan import pasted_list
from seller_orders.shipments import carriers, shipping, tracking_numbers
from seller_orders.shipments.tracking_file import LONGEST_NAME
from seller_orders.views.case_forms import note_field
from sellerhub.ui.actions import whole_number


def _carrier(*, required: bool, hint: str = "") -> forms.CharField:
    box = forms.TextInput({"list": "carriers", "autocomplete": "off"})
    return forms.CharField(max_length=LONGEST_NAME, required=required, help_text=hint, widget=box)


class ShipForm(forms.Form):
    """Confirms one package. The quantities default to everything that is left to ship."""

    carrier = _carrier(
        required=True, hint="Choose from Amazon's list if you can. Any other name goes as “Other”."
    )
    tracking = forms.CharField(label="Tracking number", max_length=codes.LONGEST)
    method = forms.CharField(label="Service (optional)", max_length=LONGEST_NAME, required=False)
    seen = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, data: Any, order: Order) -> None:
        super().__init__(data, initial={"seen": actions.request_fingerprint(order)})
        packages = shipping.not_in_doubt(shipping.active_packages(order))
        left, usual = (
            shipping.left_to_ship(order, packages),
            shipping.default_contents(order, packages),
        )
        self._items = {f"item_{item.pk}": item for item in order.items.all()}
        for name, item in self._items.items():
            asked = " The buyer asked to cancel it." if item.cancel_requested else ""
            self.fields[name] = forms.IntegerField(
                label=f"Units of {item}",
                min_value=0,
                required=False,
                initial=usual.get(item.item_id, 0),
                help_text=f"{left[item.item_id]} left to ship.{asked}",
            )
        chosen = {
            item.item_id: whole_number(str(self[name].value()).strip())
            for name, item in self._items.items()
        }
        self._add_ticks(order)
        self.objection = shipping.objection(order, chosen)
        if self.objection:
            self.fields["override"] = note_field(
                "Reason for shipping it anyway",
                required=False,
                hint="It is kept in the order's history, and closes the case.",
            )

    def _add_ticks(self, order: Order) -> None:
        """Ask about a tracking number that other orders have, and a carrier that looks misspelt."""
        number = tracking_numbers.normalize(self.data.get("tracking", ""))
        self.shared = [number] if self.data.get("same_parcel") == number else []
        if number and shipping.shared_warning(order, [number]):
            self._add_tick("same_parcel", number, "These orders are in the same parcel")
        carrier = carriers.normalize(self.data.get("carrier", "")[:LONGEST_NAME])
        if carriers.suggestion(carrier):
            self._add_tick("other_carrier", carrier, f"“{carrier}” is right: send it as “Other”")

    def _add_tick(self, name: str, value: str, label: str) -> None:
        """Add a checkbox that posts the value it confirms, so that it cannot confirm another."""
        box = forms.CheckboxInput({"value": value}, lambda _: self.data.get(name) == value)
        self.fields[name] = forms.BooleanField(label=label, required=False, widget=box)

    def clean_carrier(self) -> str:
        carrier = carriers.normalize(self.cleaned_data["carrier"])
        if "other_carrier" in self.fields and self.data.get("other_carrier") != carrier:
            raise forms.ValidationError(
                f"Nothing was sent. Amazon does not list “{carrier}”. Did you mean "
                f"{carriers.suggestion(carrier)}? Correct it, or tick the box below."
            )
        return carrier

    @property
    def parcel(self) -> shipping.Parcel:
        data = self.cleaned_data
        return shipping.Parcel(
            carrier=data["carrier"],
            tracking=data["tracking"],
            method=data["method"],
            quantities={
                item.item_id: data[name] for name, item in self._items.items() if data[name]
            },
        )


class FileForm(forms.Form):
    file = forms.FileField(help_text="CSV, text or a workbook. You see a preview first.")


class TrackingFileForm(FileForm):
    carrier = _carrier(required=False, hint="Only for the rows that name none.")


class ListForm(forms.Form):
    numbers = forms.CharField(
        label="Order ids, tracking or warehouse numbers",
        help_text="One a line, or with commas or spaces between them.",
        widget=forms.Textarea({"rows": 6}),
    )

    def clean_numbers(self) -> list[str]:
        if found := pasted_list.numbers_in(self.cleaned_data["numbers"]):
            return found
        raise forms.ValidationError("There is no number in this: paste at least one.")


class PolicyForm(forms.ModelForm):
    auto_cancel = forms.BooleanField(
        label="Cancel automatically",
        required=False,
        help_text="Only whole orders that are unshipped, unclaimed and were never scanned. "
        "A cancel cannot be undone, and it does not stop a parcel that nobody scans.",
    )
    field_order = ["unclaimed_minutes", "left_minutes", "ship_by_minutes", "auto_cancel"]

    class Meta:
        model = Policy
        fields = ["unclaimed_minutes", "left_minutes", "ship_by_minutes", "auto_cancel_minutes"]

    def __init__(self, data: Any, policy: Policy) -> None:
        is_on = bool(policy.auto_cancel_since)
        super().__init__(data, instance=policy, initial={"auto_cancel": is_on})

    def save(self, commit: bool = True) -> Any:
        since = self.instance.auto_cancel_since or timezone.now()
        self.instance.auto_cancel_since = since if self.cleaned_data["auto_cancel"] else None
        return super().save(commit)
