"""Shipping fewer or more units, and splitting a shipment in two."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from sellerhub.errors import Problem
from sellerhub.staff.roles import Role, changed_by
from sellerhub.staff.views import signed_in
from sellerhub.text import digest
from sellerhub.ui.actions import posted
from sellerhub.ui.fields import as_form_error
from vendor_orders.models import Line
from vendor_shipments import description
from vendor_shipments.description import Description, Goods
from vendor_shipments.models import Shipment
from vendor_shipments.packing import runs, unpacked
from vendor_shipments.planning import editing, shortfalls
from vendor_shipments.planning.shortfalls import Shortfall
from vendor_shipments.views import choosing


class QuantitiesForm(forms.Form):
    """A field for each line that is packed, and in a draft for its POs' lines that could be."""

    cartons = forms.CharField(
        label="Or move whole cartons",
        required=False,
        max_length=30,
        widget=forms.TextInput(attrs={"placeholder": "Such as 13-20"}),
    )

    def __init__(self, data: Any, described: Description) -> None:
        super().__init__(data)
        self.goods = {one.line: one for one in described.totals if one.line}
        self.packed = Counter({line: described.totals[one] for line, one in self.goods.items()})
        due = [] if described.shipment.departed_at else unpacked.due(described.orders)
        self.free = Counter({one.line: eaches for one, eaches in due})
        more = description.goods_of(self.free.keys() - self.goods.keys())
        self.goods |= {line: more[line.pk] for line in self.free if line.pk in more}
        for line, goods in self.goods.items():
            label = f"Units of {goods.name} for PO {goods.po_number}"
            self.fields[f"line-{line.pk}"] = forms.IntegerField(
                initial=self.packed[line],
                required=False,
                min_value=0,
                max_value=self.packed[line] + self.free[line],
                widget=forms.NumberInput(attrs={"aria-label": label, "step": goods.case_size}),
            )

    def rows(self) -> list[tuple[Goods, int, int, forms.BoundField]]:
        return [
            (goods, self.packed[line], self.free[line], self[f"line-{line.pk}"])
            for line, goods in self.goods.items()
        ]

    def clean_cartons(self) -> range | None:
        with as_form_error():
            return runs.read_numbers(text) if (text := self.cleaned_data["cartons"]) else None

    def clean(self) -> None:
        for line, eaches in self.wanted().items():
            if eaches != self.packed[line] and eaches % (size := self.goods[line].case_size):
                self.add_error(f"line-{line.pk}", f"Amazon ordered whole cases of {size}.")
        if not self.errors and not self.wanted().total():
            raise forms.ValidationError("Leave something in it, or delete the shipment.")

    def wanted(self) -> Counter[Line]:
        """The eaches of each line. A field that was left empty changes nothing."""
        typed = {line: self.cleaned_data.get(f"line-{line.pk}") for line in self.goods}
        return Counter({line: self.packed[line] if n is None else n for line, n in typed.items()})


@changed_by(Role.WAREHOUSE)
@require_http_methods(["GET", "HEAD", "POST"])
def quantities(request: HttpRequest, pk: int) -> HttpResponse:
    shipment = choosing.one(request, pk)
    form = QuantitiesForm(posted(request), description.of(shipment))
    short = list[Shortfall]()
    if form.is_valid():
        fewer, action = form.packed - form.wanted(), request.POST.get("action")
        try:
            if action == "split" or form.cleaned_data["cartons"]:
                return _split(request, shipment, form)
            if not fewer or action == _confirmation(fewer):
                return _resize(request, shipment, form)
            short = shortfalls.of_lines(fewer)
        except Problem as problem:
            form.add_error(None, str(problem))
            choosing.refresh([shipment])
    context = {
        "shipment": shipment,
        "form": form,
        "shortfalls": short,
        "confirmation": _confirmation(fewer) if short else "",
    }
    return render(request, "vendor_shipments/quantities.html", context)


def _confirmation(fewer: Mapping[Line, int]) -> str:
    """The value of the button that ships short, which holds only for the cost that was shown."""
    return digest(repr(_by_id(fewer)))


def _by_id(eaches: Mapping[Line, int]) -> dict[int, int]:
    return {line.pk: units for line, units in eaches.items()}


def _resize(request: HttpRequest, shipment: Shipment, form: QuantitiesForm) -> HttpResponse:
    if form.wanted() != form.packed:
        sizes = {line.pk: goods.carton_size for line, goods in form.goods.items()}
        editing.resize(shipment, _by_id(form.wanted()), sizes, user=signed_in(request))
        messages.success(request, "The quantities are saved. Nothing was sent to Amazon.")
    return redirect(shipment)


def _split(request: HttpRequest, shipment: Shipment, form: QuantitiesForm) -> HttpResponse:
    numbers, wanted = form.cleaned_data["cartons"], form.wanted()
    if numbers and wanted != form.packed:
        raise Problem("Give either cartons to move or new quantities, not both.")
    if numbers and numbers[-1] > shipment.carton_count:
        raise Problem(f"Its last carton is number {shipment.carton_count:,}.")
    if wanted - form.packed:
        raise Problem("To split it, lower some quantities and raise none. The difference moves.")
    new = editing.split(shipment, numbers or _by_id(form.packed - wanted), user=signed_in(request))
    messages.success(request, f"Split from {shipment}. This is the new shipment.")
    return redirect(new)
