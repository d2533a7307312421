"""The form that marks units as shipped."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, time
from typing import Any, NamedTuple

from django import forms
from django.utils import timezone

from sellerhub.ui import words
from vendor_orders.models import PurchaseOrder
from vendor_orders.products.matching import Catalogues
from vendor_orders.quantities.marks import Markable


class _Choice(NamedTuple):
    """One PO among many, which is marked whole."""

    order: PurchaseOrder
    eaches: int
    packed: int
    field: forms.BoundField


class MarkForm(forms.Form):
    """The day, with a number of units for each line of one PO, or a tick for each of many."""

    day = forms.DateField(label="Shipped on", widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"))
    time_of_day = forms.TimeField(
        label="at, if known", required=False, widget=forms.TimeInput({"type": "time"})
    )

    def __init__(
        self, data: Any, lines: Sequence[Markable], *, is_by_line: bool, are_chosen: bool
    ) -> None:
        today = timezone.localdate()
        super().__init__(data, initial={"day": today})
        self.fields["day"].widget.attrs["max"] = today.isoformat()
        self.lines, self.is_by_line = lines, is_by_line
        self.by_order = defaultdict[PurchaseOrder, list[Markable]](list)
        for one in lines:
            line = one.quantities.line
            if one.most and is_by_line:
                self.fields[f"units-{line.pk}"] = _units_field(one)
            if one.usual or one.packed:
                self.by_order[line.order].append(one)
        for order in () if is_by_line else self.by_order:
            is_open = not order.window_start or order.window_start <= timezone.now()
            self.fields[f"order-{order.pk}"] = forms.BooleanField(
                required=False,
                initial=are_chosen or is_open,
                widget=forms.CheckboxInput({"aria-label": f"Mark {order}"}),
            )

    def clean(self) -> None:
        if self.errors:
            return
        day, eaches = self.cleaned_data["day"], self.eaches()
        if not any(eaches.values()):
            what = "Enter the units that have left" if self.is_by_line else "Tick a PO"
            raise forms.ValidationError(f"{what}: nothing was marked.")
        if day > timezone.localdate() or self._at(time.min) > timezone.now():
            self.add_error("day", "That is still to come: mark goods once they have left.")
        for line in (one.quantities.line for one in self.lines):
            placed = line.order.ordered_at
            if eaches.get(line.pk) and placed and day < timezone.localdate(placed):
                when = words.day(timezone.localdate(placed), year=True)
                self.add_error("day", f"PO {line.order} was only ordered on {when}.")
                return

    def left_at(self) -> datetime:
        """Without a time, the latest that it can have been, so that no stock is freed too soon."""
        return min(self._at(time.max), timezone.now())

    def _at(self, default: time) -> datetime:
        day, given = self.cleaned_data["day"], self.cleaned_data["time_of_day"]
        return timezone.make_aware(datetime.combine(day, given or default))

    def eaches(self) -> dict[int, int]:
        """What to mark, by line id."""
        data, lines = self.cleaned_data, [(one, one.quantities.line) for one in self.lines]
        if self.is_by_line:
            return {line.pk: data.get(f"units-{line.pk}") or 0 for _, line in lines}
        return {line.pk: one.usual for one, line in lines if data.get(f"order-{line.order_id}")}

    def line_rows(self) -> list[tuple[Markable, str, forms.BoundField | None]]:
        """Each line with its SKU, and its field if it has units to mark."""
        catalogues, rows = Catalogues(), []
        for one in self.lines:
            line = one.quantities.line
            match, name = catalogues.of_line(line), f"units-{line.pk}"
            sku = (match and match.sku) or line.vendor_product_id
            rows.append((one, sku, self[name] if name in self.fields else None))
        return rows

    def order_rows(self) -> list[_Choice]:
        return [
            _Choice(
                order,
                sum(one.usual for one in lines),
                sum(one.packed.eaches for one in lines if one.packed),
                self[f"order-{order.pk}"],
            )
            for order, lines in self.by_order.items()
        ]


def _units_field(one: Markable) -> forms.IntegerField:
    label = f"Units of line {one.quantities.line.key}"
    return forms.IntegerField(
        min_value=0,
        max_value=one.most,
        required=False,
        initial=one.usual or None,
        widget=forms.NumberInput({"aria-label": label, "class": "units"}),
        error_messages={"max_value": f"At most {one.most:,} can be marked."},
    )
