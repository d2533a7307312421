"""The forms of the stock and product pages."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django import forms

from sellerhub.imports.forms import MappingForm
from sellerhub.sheets.cells import LARGEST_FILE, MOST_ROWS
from sellerhub.sheets.reading import Table, Unclear
from sellerhub.text import KEY_LENGTH, clean
from vendor_orders.acknowledgements.form_fields import read_cost
from vendor_orders.models import Product, Source
from vendor_orders.products import codes
from vendor_orders.stock_files import columns, profiles, units

MOST_UNITS = 10**9
LIMITS = f"CSV, text, xlsx, xls or ods, of up to {LARGEST_FILE // 2**20} MB and {MOST_ROWS:,} rows."
_UNIT = "unit_size_"
MOST_UNITS_ASKED = 30


class FileForm(forms.Form):
    file = forms.FileField(help_text=LIMITS, allow_empty_file=True)

    def read(self) -> tuple[bytes, str]:
        file = self.cleaned_data["file"]
        return file.read(LARGEST_FILE + 1), clean(file.name)


class SourceForm(forms.ModelForm):
    """How to read a file. The choices of sheet, column and warehouse are the file's own."""

    class Meta:
        model = Source
        fields = ["unit", "nets_out", "absent", "decimal_mark", "date_order", "name"]
        help_texts = {
            "nets_out": "Tick this only if your ERP holds Amazon's orders. Ticked wrongly, it "
            "promises the same units twice.",
            "name": "These choices are remembered for files with the same headings.",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in ("unit", "decimal_mark", "date_order"):
            field: Any = self.fields[name]
            field.choices = [("", "As the file shows"), *list(field.choices)[1:]]

    def clean_name(self) -> str:
        name: str = self.cleaned_data["name"]
        others = Source.objects.filter(pool=self.instance.pool).exclude(pk=self.instance.pk)
        if others.filter(name=name).exists():
            raise forms.ValidationError("Another source has this name: give this one its own.")
        return name


class LayoutForm(MappingForm):
    """The choices of sheet, columns, encoding and warehouses."""

    def __init__(
        self,
        source: Source,
        *,
        encoding: str,
        found: Table | Unclear | None,
        warehouses: Sequence[str],
    ) -> None:
        super().__init__(columns.STOCK, profiles.choices_of(source, encoding), found)
        if len(warehouses) > 1 or source.warehouses:
            counting = {name.casefold() for name in source.warehouses}
            self.fields["warehouses"] = forms.MultipleChoiceField(
                label="Warehouses that count",
                choices=[(one, one) for one in warehouses],
                initial=[one for one in warehouses if not counting or one.casefold() in counting],
                widget=forms.CheckboxSelectMultiple,
                required=False,
            )


class UnitsForm(forms.Form):
    """How many single units each of a file's own units holds."""

    def __init__(self, source: Source, found: Sequence[str], data: Any) -> None:
        said = profiles.unit_sizes(source)
        # Those that still lack a size come first, so that each gets its turn.
        asked = sorted(found, key=lambda unit: units.key(unit) in said)[:MOST_UNITS_ASKED]
        self.units = {f"{_UNIT}{units.key(unit)}": unit for unit in asked}
        known = {name: said.get(units.key(unit), "") for name, unit in self.units.items()}
        super().__init__({name: data.get(name, str(size)) for name, size in known.items()})
        for name, unit in self.units.items():
            self.fields[name] = forms.CharField(
                label=f"Single units in one “{unit}”",
                required=False,
                widget=forms.TextInput({"placeholder": "A number, or case"}),
            )

    def clean(self) -> dict[str, Any]:
        sizes = {}
        for name, text in list(self.cleaned_data.items()):
            try:
                sizes[self.units[name]] = units.read_size(text) if text else None
            except ValueError:
                self.add_error(name, "Write a whole number from 1, or “case”.")
        return sizes


class TermsForm(forms.ModelForm):
    class Meta:
        model = Product
        fields = ["buffer", "restock_on", "case_size", "discontinued"]
        widgets = {"restock_on": forms.DateInput({"type": "date"}, "%Y-%m-%d")}


class CountForm(forms.Form):
    units = forms.IntegerField(
        label="Units on the shelf",
        min_value=0,
        max_value=MOST_UNITS,
        help_text="Including those that are promised to Amazon and have not left.",
    )


class ShortForm(forms.Form):
    sku = forms.CharField(label="SKU", max_length=KEY_LENGTH)
    units = forms.IntegerField(label="Units short", min_value=1, max_value=MOST_UNITS)


class PackForm(forms.Form):
    pack = forms.IntegerField(
        label="Units of the SKU in each", min_value=1, max_value=100_000, initial=1
    )


class MatchForm(PackForm):
    sku = forms.CharField(label="SKU", max_length=KEY_LENGTH)


class AliasForm(PackForm):
    code = forms.CharField(label="ASIN or barcode", max_length=KEY_LENGTH)
    field_order = ["code"]

    def clean_code(self) -> str:
        return codes.typed(self.cleaned_data["code"])


class PriceForm(forms.Form):
    vendor_code = forms.CharField(
        max_length=KEY_LENGTH, required=False, help_text="Left empty, it applies to every code."
    )
    amount = forms.CharField(label="Price of one unit")

    def clean_amount(self) -> Decimal:
        try:
            if (amount := read_cost(self.cleaned_data["amount"])) > 0:
                return amount
        except ValueError:
            pass
        raise forms.ValidationError("Write a price above 0, like 12.50.")
