"""One product's row of the Workbench, opened into its PO lines."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from sellerhub.errors import Problem
from sellerhub.staff.views import signed_in
from sellerhub.text import as_key, clean
from sellerhub.ui.actions import showing_problems, whole_number
from sellerhub.ui.words import count
from vendor_orders.line_values import Reason
from vendor_orders.models import Pool, Product
from vendor_orders.products import mappings
from vendor_orders.sync import changes
from vendor_orders.views.board import overview
from vendor_orders.views.pools import filters_of, of_vendor_code, pool_context, pool_of
from vendor_orders.views.stock_forms import MatchForm
from vendor_orders.workbench import accepted_prices, board, manual_answers, proposals
from vendor_orders.workbench.manual_answers import Edit, LineInput
from vendor_orders.workbench.open_lines import OpenLine

MOST_SUGGESTIONS = 2000
_ACCEPT_PRICE = "accept-price"
_FOR_EVERY_LINE = {
    "pin": manual_answers.as_proposed,
    "proposed": manual_answers.as_proposed,
    "full": manual_answers.in_full,
    "reject": manual_answers.rejected,
    "unpin": manual_answers.cleared,
}


@dataclass(frozen=True)
class _LineForm:
    """One line's fields: as they were shown, as they were typed, and any error."""

    open_line: OpenLine
    shown: LineInput
    typed: LineInput
    mistake: str

    @property
    def is_accepted_in_full(self) -> bool:
        answer = self.open_line.answer
        return bool(answer and answer.accepted == self.open_line.amount and not self.mistake)

    @property
    def changes(self) -> list[str]:
        return [changes.in_words(change | {"line": ""}) for change in self.open_line.changes]


def _typed(data: Mapping[str, Any], pk: int) -> LineInput:
    return LineInput(
        *(clean(data.get(f"{name}-{pk}", "")).strip() for name in ("accept", "rest", "on"))
    )


def _save(request: HttpRequest, pool: Pool) -> dict[int, str]:
    """Do what the form asks for. Returns the reason for each line that was not saved."""
    data: dict[str, Any] = request.POST.dict()
    action, user = data.get("action", ""), signed_in(request)
    versions = {
        pk: version
        for name, version in data.items()
        if name.startswith("version-") and (pk := whole_number(name.removeprefix("version-")))
    }
    # On a product with a price mismatch, "proposed" also accepts the price, as released.
    if action == _ACCEPT_PRICE or (
        action == "proposed" and accepted_prices.any_mismatch(pool, versions)
    ):
        return accepted_prices.accept(pool, versions, user=user)
    edits = {}
    for pk, version in versions.items():
        typed = _typed(data, pk)
        if decide := _FOR_EVERY_LINE.get(action):
            edits[pk] = Edit(version, decide)
        elif str(typed) != data.get(f"shown-{pk}"):
            edits[pk] = Edit(version, typed.decide)
    mistakes = manual_answers.save(pool, edits, user=user)
    if action == "unpin":
        accepted_prices.take_back(pool, edits.keys() - mistakes.keys(), user=user)
    return mistakes


def _status(request: HttpRequest, failed: int) -> str:
    """What to say beside the buttons after a save."""
    if failed:
        return f"Not saved: {count(failed, 'line')}"
    if request.POST.get("action") == _ACCEPT_PRICE:
        return "Price accepted"
    return "Draft saved" if request.method == "POST" else ""


def _workbench_url(request: HttpRequest, pool: Pool) -> str:
    return pool.url("workbench", **filters_of(request))


@require_http_methods(["GET", "HEAD", "POST"])
def lines(request: HttpRequest) -> HttpResponse:
    """Show or save a product's lines, as a whole page or as a fragment for the Workbench."""
    pool, key, is_part = (
        pool_of(request),
        request.GET.get("row", ""),
        "HX-Request" in request.headers,
    )
    mistakes = {}
    if request.method == "POST":
        mistakes = _save(request, pool)
        if not mistakes and not is_part:
            is_price = request.POST.get("action") == _ACCEPT_PRICE
            done = "Amazon's price is accepted" if is_price else "The draft is saved"
            messages.success(request, f"{done}. Nothing was sent.")
            return redirect(request.get_full_path())
    proposal = of_vendor_code(request, proposals.propose(pool))
    rows = board.rows(proposal)
    row = next((row for row in rows if row.key == key), None)
    if not row:
        messages.info(request, "No line of that product waits for an answer any more.")
        return HttpResponse(status=410) if is_part else redirect(_workbench_url(request, pool))
    opened = []
    for open_line in row.open_lines:
        shown, mistake = LineInput.shown(proposal, open_line), mistakes.get(open_line.pk, "")
        is_retyped = mistake and request.POST.get("action") not in (*_FOR_EVERY_LINE, _ACCEPT_PRICE)
        typed = _typed(request.POST, open_line.pk) if is_retyped else shown
        opened.append(_LineForm(open_line, shown, typed, mistake))
    skus = Product.objects.filter(pool=pool).order_by("sku").values_list("sku", "title")
    context = {
        **pool_context(pool),
        **overview(proposal, rows),
        "row": row,
        "lines": opened,
        "status": _status(request, len(mistakes)),
        "workbench_url": _workbench_url(request, pool),
        "reasons": Reason.choices,
        "skus": [] if row.position else skus[:MOST_SUGGESTIONS],
    }
    template = "workbench_opened" if is_part else "workbench_product"
    return render(request, f"vendor_orders/{template}.html", context)


@require_POST
def match(request: HttpRequest) -> HttpResponse:
    """Map an unmatched ASIN or barcode to a SKU, or mark it as not ours."""
    pool, code, user = pool_of(request), as_key(request.POST.get("code", "")), signed_in(request)
    form = MatchForm(request.POST)
    with showing_problems(request):
        if not code:
            raise Problem("This line names no product: answer it in Vendor Central.")
        if request.POST.get("action") == "not-ours":
            mappings.map_code(pool, code, None, user=user)
            messages.success(request, f"{code} is not ours: its lines are proposed for rejection.")
        elif form.is_valid():
            product = mappings.find(pool, form.cleaned_data["sku"])
            mappings.map_code(pool, code, product, pack=form.cleaned_data["pack"], user=user)
            messages.success(request, f"{code} is {product}, now and on later POs.")
        else:
            raise Problem("Give a SKU, and a whole number of its units from 1.")
        return redirect(_workbench_url(request, pool))
    # What was typed goes back in the URL, so that reloading the page posts nothing.
    typed = {name: as_key(request.POST.get(name, "")) for name in form.fields}
    typed["wrong"] = "pack" if "pack" in form.errors else "sku"
    return redirect(pool.url("workbench-lines", row=f"c{code}", **typed, **filters_of(request)))
