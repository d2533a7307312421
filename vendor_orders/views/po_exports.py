"""Importing a PO export: its page, and the first-run page that also takes a stock file."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from sellerhub.accounts import questions
from sellerhub.accounts.enrolment import enrol
from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.imports import previews
from sellerhub.imports.previews import Preview
from sellerhub.sheets.cells import LARGEST_FILE
from sellerhub.sheets.dates import DAY_FIRST, MONTH_FIRST
from sellerhub.sheets.files import require_size
from sellerhub.sheets.reading import Table, Unclear
from sellerhub.staff.roles import administrators_only
from sellerhub.staff.views import signed_in
from sellerhub.text import clean, digest
from sellerhub.ui.actions import posted
from vendor_orders.models import Count, Pool
from vendor_orders.po_exports import columns, parse, storing
from vendor_orders.po_exports.rows import Export
from vendor_orders.stock import stock_levels
from vendor_orders.views.stock_forms import LIMITS

MOST_SHOWN = 100
_FIGURES_CHANGED = "Your choices change the figures: look again, then import."
_WHERE = (
    "In Vendor Central, open Orders, then Purchase Orders, and export the POs with their items."
)


class ImportForm(forms.Form):
    """The account, and what a file may leave unclear."""

    account = forms.ModelChoiceField(Account.objects.vendors(), empty_label=None)
    unit = forms.ChoiceField(
        label="Where the file does not show it, quantities are in",
        choices=[("", "Automatic"), ("eaches", "Single units"), ("cases", "Cases")],
        required=False,
    )
    date_order = forms.ChoiceField(
        choices=[("", "Automatic"), (DAY_FIRST, "Day first"), (MONTH_FIRST, "Month first")],
        required=False,
    )
    decimal_mark = forms.ChoiceField(
        choices=[("", "Automatic"), (".", "Point: 1,250.5"), (",", "Comma: 1.250,5")],
        required=False,
    )
    # The stock file from the first-run page, whose preview comes next.
    stock = forms.IntegerField(widget=forms.HiddenInput, required=False)


class TryForm(forms.Form):
    name = forms.CharField(
        label="Account name",
        max_length=100,
        help_text="Any name, such as your company's.",
        widget=forms.TextInput({"autofocus": True}),
    )
    region = forms.ChoiceField(choices=Account.Region.choices, required=False)
    file = forms.FileField(label="PO export", help_text=f"{_WHERE} {LIMITS}")
    stock = forms.FileField(
        label="Stock file",
        required=False,
        help_text="As your ERP exports it: a SKU and a quantity, and best an ASIN or barcode too.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        questions.ask(self, Account.Kind.VENDOR)


def _preview(request: HttpRequest) -> Preview | None:
    """Read the request's file: again by position, if its headings are in another language."""
    preview = previews.of(request, columns.PO_EXPORT)
    found = preview and (preview.table or preview.problem)
    kind = columns.kind_for(found.labels if isinstance(found, Table | Unclear) else [])
    if preview and kind is not columns.PO_EXPORT:
        return previews.of_file(request, preview.data, preview.name, kind)
    return preview


def _read(preview: Preview, form: ImportForm) -> Export | None:
    with preview.catching():
        if preview.table and form.is_valid():
            storing.require_export(form.cleaned_data["account"], preview.data, preview.name)
            chosen = {one: form.cleaned_data[one] for one in ("unit", "date_order", "decimal_mark")}
            return parse.read(preview.table, **chosen)
    return None


def _token(export: Export) -> str:
    """A digest of the figures shown, so that only figures that were seen are imported."""
    return digest(repr(export.orders))


def _import(
    request: HttpRequest, preview: Preview, form: ImportForm, export: Export
) -> HttpResponse | None:
    """Store the POs and go on. Returns None, with the preview's problem set, if that fails."""
    account = form.cleaned_data["account"]
    with preview.catching():
        result = storing.apply(account, export, preview.data, user=signed_in(request))
        preview.remember()
        messages.success(request, str(result.outcomes))
        for note in result.notes:
            messages.warning(request, note)
        stock = Count.objects.filter(pk=form.cleaned_data["stock"] or 0).first()
        return redirect(stock or Pool.objects.of(account).url("workbench"))
    return None


def _page(
    request: HttpRequest, form: ImportForm, preview: Preview | None, export: Export | None
) -> HttpResponse:
    context: dict[str, Any] = {"form": form, "preview": preview, "hint": f"{_WHERE} {LIMITS}"}
    if export:
        context |= {"export": export, "orders": export.orders[:MOST_SHOWN], "shown": _token(export)}
    return render(request, "vendor_orders/po_export.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def upload(request: HttpRequest) -> HttpResponse:
    """Take a PO export, show what it holds, and import it."""
    form, preview = ImportForm(posted(request)), _preview(request)
    export = _read(preview, form) if preview else None
    if preview and export and request.POST.get("action") == "import":
        if request.POST.get("shown") != _token(export):
            messages.warning(request, _FIGURES_CHANGED)
        elif response := _import(request, preview, form, export):
            return response
    return _page(request, form, preview, export)


@administrators_only
@require_http_methods(["GET", "HEAD", "POST"])
def try_it(request: HttpRequest) -> HttpResponse:
    """Add an offline vendor account, import its PO export, and go on to its stock file's preview.

    The export gets a preview of its own only if something in it is unclear.
    """
    form = TryForm(posted(request), request.FILES or None)
    preview = _preview(request) if form.is_valid() else None
    if preview and preview.problem and not preview.can_be_changed:
        form.add_error("file", str(preview.problem))
    if not preview or form.errors or not (start := _start(request, form)):
        return render(request, "vendor_orders/try.html", {"form": form})
    export = _read(preview, start)
    if export and preview.table and (response := _import(request, preview, start, export)):
        for note in (*preview.table.notes, *export.notes):
            messages.warning(request, note)
        return response
    return _page(request, start, preview, export)


def _start(request: HttpRequest, form: TryForm) -> ImportForm | None:
    """Add the account and keep the stock file. If one fails, mark its field and return None."""
    values, user, at_fault = form.cleaned_data, signed_in(request), "stock"
    try:
        file = values["stock"]
        data, name = (file.read(LARGEST_FILE + 1), clean(file.name)) if file else (b"", "")
        require_size(data, name)
        at_fault = "name"
        account = enrol(
            name=values["name"],
            kind=Account.Kind.VENDOR,
            region=values["region"] or Account.Region.NA,
            credentials=None,
            user=user,
            when_added=questions.saver(form, user),
        ).account
    except Problem as problem:
        form.add_error(at_fault, str(problem))
        return None
    stock = stock_levels.upload(Pool.objects.of(account), data, name, user=user) if file else None
    return ImportForm({"account": account.pk, "stock": stock and stock.pk})
