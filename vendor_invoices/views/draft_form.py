"""The form for what a person adds to a draft: its number, weights, charges and allowances."""

from decimal import Decimal
from typing import Any

from django import forms

from sellerhub.errors import Problem
from sellerhub.text import one_line
from sellerhub.ui import tags
from vendor_invoices import money
from vendor_invoices.invoices import numbers
from vendor_invoices.invoices.goods_rules import NO_CREDIT_NOTES
from vendor_invoices.invoices.proposals import Proposal
from vendor_invoices.invoices.totals import ALLOWANCES, CHARGES, Extra
from vendor_orders.terms.forms import PercentField

SPARE_ROWS = 2
_TYPES: list[Any] = [
    ("", "None"),
    ("Charges", [(one, tags.spaced(one)) for one in CHARGES]),
    ("Allowances", [(one, tags.spaced(one)) for one in ALLOWANCES]),
]
_NEGATIVE = f"Give an amount above 0. An allowance is taken off by itself. {NO_CREDIT_NOTES}"


class DraftForm(forms.Form):
    version = forms.CharField(widget=forms.HiddenInput)
    number = forms.CharField(label="Invoice number", required=False)

    def __init__(self, data: Any, proposal: Proposal) -> None:
        super().__init__(data, initial={"version": proposal.version})
        content = proposal.content
        self.initial["number"] = proposal.chosen_number
        usual = proposal.shipment.invoice_number or "the next of the series"
        self.fields["number"].help_text = f"Left empty, it is {usual}."
        self._weighed = [one for one in content.items if one.weight_unit]
        for item in self._weighed:
            self.fields[f"weight-{item.line_id}"] = forms.DecimalField(
                label=f"Weight of {item.name}, in {item.cost_is_per}",
                help_text=f"Of all {item.eaches:,} units, without packaging.",
                initial=item.weight,
                required=False,
                min_value=Decimal("0.001"),
                max_digits=10,
                decimal_places=3,
            )
        stored = [
            Extra.from_json(one) for one in (proposal.stored.extras if proposal.stored else [])
        ]
        self._rows = range(len(stored) + SPARE_ROWS)
        self.is_taxed = bool(content.tax_type)
        for row in self._rows:
            self._add_row(row, stored[row]._asdict() if row < len(stored) else {}, content.currency)

    def _add_row(self, row: int, initial: dict[str, Any], currency: str) -> None:
        decimals = money.places(currency)
        fields = {
            "type": forms.ChoiceField(choices=_TYPES),
            "description": forms.CharField(max_length=80),
            "amount": forms.DecimalField(
                min_value=Decimal(1).scaleb(-decimals),
                max_digits=9 + decimals,
                decimal_places=decimals,
                error_messages={"min_value": _NEGATIVE},
            ),
            "tax_rate": PercentField(min_value=0, max_value=100, decimal_places=3),
        }
        for name, field in fields.items():
            field.required, field.initial = False, initial.get(name)
            field.widget.attrs["aria-label"] = f"{tags.spaced(name)}, row {row + 1}"
            if self.is_taxed or name != "tax_rate":
                self.fields[f"{name}-{row}"] = field

    def clean_number(self) -> str:
        typed: str = self.cleaned_data["number"]
        try:
            return typed and numbers.cleaned(typed)
        except Problem as problem:
            raise forms.ValidationError(str(problem)) from None

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        for row in self._rows:
            kind, amount = f"type-{row}", f"amount-{row}"
            if values.get(kind) and values.get(amount, 0) is None:
                self.add_error(amount, "Give its amount, or choose the type None.")
            elif values.get(kind) == "" and values.get(amount) and kind not in self.changed_data:
                self.add_error(kind, "Choose its type.")
        return values

    @property
    def extras(self) -> list[Extra]:
        values = self.cleaned_data
        return [
            Extra(
                values[f"type-{row}"],
                one_line(values[f"description-{row}"]),
                values[f"amount-{row}"],
                values.get(f"tax_rate-{row}"),
            )
            for row in self._rows
            if values[f"type-{row}"]
        ]

    @property
    def weights(self) -> dict[int, Decimal]:
        typed = {one.line_id: self.cleaned_data[f"weight-{one.line_id}"] for one in self._weighed}
        return {pk: weight for pk, weight in typed.items() if weight}

    def single_fields(self) -> list[tuple[forms.BoundField, Any]]:
        """The number and the weights, as "ui/form.html" takes them."""
        names = ["number", *(f"weight-{one.line_id}" for one in self._weighed)]
        return [(self[name], self[name].errors) for name in names]

    def extra_rows(self) -> list[list[forms.BoundField]]:
        names = [[f"{name}-{row}" for name in Extra._fields] for row in self._rows]
        return [[self[name] for name in row if name in self.fields] for row in names]
