"""Importing stock: the upload, its preview, and undoing it."""

from dataclasses import dataclass, field

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from sellerhub.errors import Problem
from sellerhub.imports.forms import choices_in
from sellerhub.sheets.files import require_size
from sellerhub.sheets.reading import Table, Unclear
from sellerhub.staff.views import signed_in
from sellerhub.text import clean, digest
from sellerhub.textfiles import WrongEncoding
from sellerhub.ui.actions import posted, showing_problems
from vendor_orders.models import Count, Source
from vendor_orders.stock import preview, stock_levels
from vendor_orders.stock.preview import Preview
from vendor_orders.stock_files import columns, parse, product_rows, profiles, units
from vendor_orders.views import stock_forms
from vendor_orders.views.pools import pool_context, pool_of

MOST_SHOWN = 100
_FIGURES_CHANGED = (
    "Your choices change the figures, or a product was edited: look again, then import."
)


@require_http_methods(["GET", "HEAD", "POST"])
def upload(request: HttpRequest) -> HttpResponse:
    pool = pool_of(request)
    form = stock_forms.FileForm(posted(request), request.FILES or None)
    if form.is_valid():
        data, name = form.read()
        try:
            require_size(data, name)
            count = stock_levels.upload(pool, data, name, user=signed_in(request))
            count.source = pool.source_set.filter(
                name=clean(request.POST.get("source", ""))
            ).first()
            count.save(update_fields=["source"])
            return redirect(count)
        except Problem as problem:
            form.add_error("file", str(problem))
    history = Count.objects.filter(pool=pool).exclude(state=Count.State.PREVIEW)
    context = {
        **pool_context(pool),
        "form": form,
        "sources": list(pool.source_set.order_by("name")),
        "history": history.defer("data", "before").select_related("by").order_by("-at")[:20],
        "latest": stock_levels.applied(pool).first(),
    }
    return render(request, "vendor_orders/stock_import.html", context)


@dataclass
class _Reading:
    """The result of reading the file with the choices made so far."""

    source: Source
    encoding: str
    table: Table | None = None
    shown: Preview | None = None
    problem: Problem | None = None
    warehouses: list[str] = field(default_factory=list)
    units: stock_forms.UnitsForm | None = None

    @property
    def token(self) -> str:
        """A digest of the figures shown, so that only figures that were seen are imported."""
        moves = self.shown.moves if self.shown else []
        figures = [(one.sku, one.entry.quantity, one.entry.price, one.restock) for one in moves]
        return digest(repr(figures))

    @property
    def is_hopeless(self) -> bool:
        """Whether no choice on the page could make a table of the file."""
        return not (self.table or isinstance(self.problem, Unclear | WrongEncoding))

    @property
    def layout(self) -> stock_forms.LayoutForm:
        unclear = self.problem if isinstance(self.problem, Unclear) else None
        return stock_forms.LayoutForm(
            self.source,
            encoding=self.encoding,
            found=self.table or unclear,
            warehouses=self.warehouses,
        )


def _read(request: HttpRequest, count: Count, source: Source, encoding: str) -> _Reading:
    reading = _Reading(source, encoding)
    try:
        table = reading.table = profiles.open_table(
            bytes(count.data or b""), count.name, source, encoding
        )
        rows, _ = product_rows.products_in(table)
        reading.warehouses = parse.warehouses_in(table, rows)
        if request.POST.get("warehouses_of") == table.label("warehouse"):
            ticked = [
                one for one in reading.warehouses if one in request.POST.getlist("warehouses")
            ]
            if reading.warehouses and not ticked:
                raise Problem("No warehouse is ticked: tick those whose stock counts.")
            source.warehouses = [] if ticked == reading.warehouses else ticked
        elif "warehouses_of" in request.POST:
            source.warehouses = []  # they were another column's
        reading.units = stock_forms.UnitsForm(
            source, units.open_to_choice(table, rows), request.POST
        )
        if not reading.units.is_valid():
            raise Problem("The size of a unit cannot be read: correct it below.")
        profiles.set_unit_sizes(source, reading.units.cleaned_data)
        shown = preview.of(table, source)
        if shown.unsized:
            raise Problem(f"{table.name} counts in “{shown.unsized[0]}”: give its size below.")
        reading.shown = shown
    except Problem as problem:
        reading.problem = problem
    return reading


@require_http_methods(["GET", "HEAD", "POST"])
def preview_file(request: HttpRequest, pk: int) -> HttpResponse:
    count = get_object_or_404(Count.objects.select_related("pool", "source"), pk=pk)
    pool = count.pool
    pool.require_fully_visible()
    if count.state != Count.State.PREVIEW:
        messages.info(request, f"{count} has been imported already.")
        return redirect(pool.url("workbench"))
    called = count.source.name if count.source else ""
    try:
        source = profiles.recognise(pool, bytes(count.data or b""), count.name, called=called)
    except Problem as problem:
        return _refuse(request, count, problem)
    form = stock_forms.SourceForm(posted(request), instance=source)
    given = choices_in(request.POST, columns.STOCK)
    if is_valid := form.is_valid():
        profiles.choose(source, given)
        source.sheet = given.sheet if "sheet" in request.POST else source.sheet
    reading = _read(request, count, source, given.encoding)
    if reading.problem and reading.is_hopeless and not request.POST:
        return _refuse(request, count, reading.problem)
    if is_valid and reading.shown and request.POST.get("action") == "import":
        if request.POST.get("shown") != reading.token:
            messages.warning(request, _FIGURES_CHANGED)
        else:
            with showing_problems(request):
                done = stock_levels.apply(
                    count, reading.shown.table, source, user=signed_in(request)
                )
                messages.success(request, f"Imported {done.summary}")
            return redirect(pool.url("workbench"))
    moves = reading.shown.moves if reading.shown else []
    context = {
        **pool_context(pool),
        "count": count,
        "form": form,
        "reading": reading,
        "warehouse_column": reading.table.label("warehouse") if reading.table else "",
        "moves": sorted(moves, key=lambda one: one.place)[:MOST_SHOWN],
        "has_restock_dates": any(one.restock.before or one.restock.after for one in moves),
    }
    return render(request, "vendor_orders/stock_preview.html", context)


def _refuse(request: HttpRequest, count: Count, problem: Problem) -> HttpResponse:
    messages.error(request, f"{problem} Nothing was imported.")
    return redirect(count.pool.url("stock-import"))


@require_POST
def undo(request: HttpRequest, pk: int) -> HttpResponse:
    count = get_object_or_404(Count, pk=pk)
    with showing_problems(request):
        stock_levels.undo(count, user=signed_in(request))
        messages.success(request, f"Undid “{count}”. Stock is as it was before.")
    return redirect(count.pool.url("stock-import"))
