"""Changing which carton holds what, its lots, and its pallet."""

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
from sellerhub.text import KEY_LENGTH
from sellerhub.ui.actions import posted
from sellerhub.ui.words import count
from vendor_shipments import description
from vendor_shipments.description import Goods
from vendor_shipments.models import Shipment
from vendor_shipments.packing import cartons, locking, runs, storing, unpacked
from vendor_shipments.packing.layout import Layout, PackedItem
from vendor_shipments.planning import editing
from vendor_shipments.views import choosing
from vendor_shipments.views.forms import day_field, per_pallet_field

SPARE_ROWS = 3
MOST_ROWS = 8000  # six fields each, within what a request may carry


class RunForm(forms.Form):
    """One row. A stored row keeps its product, so that the page has few long lists."""

    cartons = forms.CharField(required=False, max_length=30)
    eaches = forms.IntegerField(label="Units in each", required=False, min_value=0)
    lot = forms.CharField(required=False, max_length=KEY_LENGTH)
    expiry = day_field("Expiry", required=False)
    pallet = forms.CharField(required=False, max_length=KEY_LENGTH)

    def __init__(self, *, goods: Mapping[int, Goods], **options: Any) -> None:
        super().__init__(**options)
        self.all_goods = goods
        self.goods = goods.get(self.initial.get("line", 0))
        ids = [self.initial["line"]] if self.goods else goods
        choices = [(pk, f"{goods[pk].name}, PO {goods[pk].po_number}") for pk in ids]
        widget = forms.HiddenInput if self.goods else forms.Select
        self.fields["line"] = forms.TypedChoiceField(
            choices=[("", "Choose…"), *choices],
            label="Product",
            coerce=int,
            required=False,
            widget=widget,
        )
        for field in self:
            field.field.widget.attrs["aria-label"] = field.label
        self.run: runs.Run | None = None

    def clean(self) -> None:
        data = self.cleaned_data
        if self.errors or data["eaches"] == 0 or not (data["cartons"] or data["eaches"]):
            return
        for name in ("line", "eaches"):
            if not data[name]:
                raise forms.ValidationError({name: "A row with cartons needs this too."})
        if data["eaches"] % (size := self.all_goods[data["line"]].case_size) and (
            "eaches" in self.changed_data
        ):
            raise forms.ValidationError({"eaches": f"Amazon ordered whole cases of {size}."})
        try:
            numbers = runs.read_numbers(data["cartons"])
        except Problem as problem:
            raise forms.ValidationError({"cartons": str(problem)}) from None
        item = PackedItem(data["line"], data["eaches"], data["lot"], data["expiry"])
        self.run = runs.Run(numbers, item, data["pallet"])


class PalletForm(forms.Form):
    per_pallet = per_pallet_field()


_RunForms = forms.formset_factory(
    RunForm, extra=SPARE_ROWS, max_num=MOST_ROWS, absolute_max=MOST_ROWS
)


@changed_by(Role.WAREHOUSE)
@require_http_methods(["GET", "HEAD", "POST"])
def repack(request: HttpRequest, pk: int) -> HttpResponse:
    """Save the rows as typed, then mix the remainders or build pallets if the button says so."""
    shipment = choosing.one(request, pk)
    stored = editing.layout_of(shipment)
    goods = description.goods_of(unpacked.lines_with_orders(stored.eaches_by_line).values())
    initial = [
        {
            "cartons": run.numbers,
            "line": run.item.line_id,
            "pallet": run.pallet,
            **run.item._asdict(),
        }
        for run in runs.of(stored)
    ]
    rows = _RunForms(posted(request), initial=initial, form_kwargs={"goods": goods})
    pallets, problem = PalletForm(posted(request)), ""
    try:
        if request.method == "POST":
            locking.require_changeable(shipment, Shipment.objects.filter(pk=pk).first())
        if rows.is_valid() and pallets.is_valid():
            action, per_pallet = request.POST.get("action"), pallets.cleaned_data["per_pallet"]
            typed = [form.run for form in rows if form.run]
            if sets_pallets := action == "pallets" or per_pallet:
                typed = [run._replace(pallet="") for run in typed]
            layout = _typed(typed, stored, goods)
            if action == "mix":
                sizes = {line: one.carton_size for line, one in goods.items()}
                orders = {line: one.po_number for line, one in goods.items()}
                layout = cartons.mix_remainders(layout, sizes, orders)
            if sets_pallets:
                layout = cartons.palletise(layout, per_pallet)
            if layout != stored:
                editing.repack(shipment, layout, user=signed_in(request))
            messages.success(request, f"Packed {storing.summary(shipment)}.")
            return redirect(request.path if action in ("mix", "pallets", "more") else shipment)
    except locking.Changed as changed:  # the rows no longer match its cartons
        messages.error(request, str(changed))
        return redirect(request.path)
    except Problem as error:
        problem = str(error)
    context = {"shipment": shipment, "rows": rows, "pallets": pallets, "problem": problem}
    return render(request, "vendor_shipments/repack.html", context)


def _typed(typed: list[runs.Run], stored: Layout, goods: Mapping[int, Goods]) -> Layout:
    """The layout of these rows, which must hold the same units as before."""
    totals = Counter[int]()
    for run in typed:
        totals[run.item.line_id] += run.item.eaches * len(run.cartons)
    for line, before in stored.eaches_by_line.items():
        if totals[line] != before:
            raise Problem(
                f"{goods[line].name} for PO {goods[line].po_number}: these rows hold "
                f"{count(totals[line], 'unit')}, and the shipment has {before:,}. "
                "To change that, use Split or ship short."
            )
    return runs.layout_of(typed, stored)
