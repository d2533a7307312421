"""Checking the terms and addresses that a person types, on a page or in a command."""

from contextlib import suppress
from decimal import Decimal
from typing import Any

from django import forms
from django.forms.utils import ErrorList

from sellerhub.sheets import headings
from sellerhub.text import one_line
from vendor_orders.models import Address, VendorCode
from vendor_orders.models.terms import POSTAL_FIELDS, CaseCost, TaxType
from vendor_orders.terms import countries
from vendor_orders.terms.case_costs import Example

_TAX_TYPES = {headings.key(one): one for one in TaxType.values} | {"salestax": TaxType.SALES.value}
_INDIAN_TAXES = {"cgst", "sgst", "igst", "utgst", "cess"}
_Section = list[tuple[forms.BoundField, ErrorList]]


class _OneLineForm(forms.ModelForm):
    def clean(self) -> dict[str, Any]:
        for name, value in list(self.cleaned_data.items()):
            if isinstance(value, str):
                self.cleaned_data[name] = one_line(value)
        return self.cleaned_data


class PlainDecimalField(forms.DecimalField):
    """Shows 19 where 19.000 is stored."""

    def prepare_value(self, value: Any) -> Any:
        return f"{value.normalize():f}" if isinstance(value, Decimal) else value


class PercentField(PlainDecimalField):
    widget = forms.TextInput

    def to_python(self, value: Any) -> Any:
        text = "" if value is None else str(value)
        return super().to_python(text.strip().removesuffix("%").replace(",", ".").strip())


class _TaxTypeField(forms.TypedChoiceField):
    def to_python(self, value: Any) -> Any:
        key = headings.key(str(value or "")[:100])
        if key in _INDIAN_TAXES:
            raise forms.ValidationError("SellerHub does not make invoices with India's GST.")
        if value and key not in _TAX_TYPES:
            raise forms.ValidationError(f"Use one of {', '.join(TaxType.values)}.")
        return _TAX_TYPES.get(key, "")


class TermsForm(_OneLineForm):
    tax_type = _TaxTypeField(choices=[("", "None"), *TaxType.choices], required=False)

    class Meta:
        model = VendorCode
        fields = [
            *["gs1_prefix", "ship_from", "remit_to", "bill_to", "net_days", "invoice_prefix"],
            *["discount_percent", "discount_days", "tax_type", "tax_rate", "case_cost"],
        ]
        field_classes = {"tax_rate": PercentField, "discount_percent": PercentField}
        widgets = {
            "case_cost": forms.RadioSelect,
            **dict.fromkeys(
                ["ship_from", "remit_to", "bill_to"], forms.TextInput({"list": "parties"})
            ),
        }
        error_messages = {
            "gs1_prefix": {"max_length": "A GS1 company prefix has 4 to 12 digits."},
            "case_cost": {"invalid_choice": "Use unit or case."},
        }

    def __init__(self, *args: Any, example: Example | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        case_cost: Any = self.fields["case_cost"]
        case_cost.choices = [
            (one.value, f"{one.label}: {example.in_words(one)}" if example else one.label)
            for one in CaseCost
        ]
        case_cost.help_text = "Until you choose, values take the cost as that of one unit."
        # So that saving a page that has been open a while does not undo a colleague's change.
        for field in self.fields.values():
            field.show_hidden_initial = True

    @property
    def changes(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in self.changed_data}

    def for_shipments(self) -> _Section:
        return self._section("gs1_prefix", "ship_from")

    def for_invoices(self) -> _Section:
        names = ["remit_to", "bill_to", "net_days", "invoice_prefix", "tax_type", "tax_rate"]
        return self._section(*names, "discount_percent", "discount_days")

    def for_cases(self) -> _Section:
        return self._section("case_cost")

    def _section(self, *names: str) -> _Section:
        """These fields, as "ui/form.html" takes them."""
        return [(self[name], self[name].errors) for name in names]


class AddressForm(_OneLineForm):
    country = forms.CharField(max_length=100, help_text="Its name or its two-letter code.")

    class Meta:
        model = Address
        fields = ["party_id", *POSTAL_FIELDS, "tax_number"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["party_id"].disabled = bool(self.instance.party_id)

    def clean_party_id(self) -> str:
        party: str = self.cleaned_data["party_id"]
        taken = Address.objects.filter(account=self.instance.account_id, party_id__iexact=party)
        if not self.instance.party_id and taken.exists():
            raise forms.ValidationError("This party has an address already: open it to change it.")
        return party

    def clean_country(self) -> str:
        if code := countries.code_of(self.cleaned_data["country"]):
            return code
        raise forms.ValidationError("No country has this name. Write its code, such as US or DE.")

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        try:
            with suppress(KeyError):  # the field already has an error
                code, country = values["postal_code"], values["country"]
                values["postal_code"] = countries.whole_postal_code(code, country)
        except ValueError as error:
            self.add_error("postal_code", f"This {error}.")
        return values
