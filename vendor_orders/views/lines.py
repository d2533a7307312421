"""One row of the workbench, opened into its PO lines."""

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
from sellerhub.ui.actions import reporting, whole_number
from vendor_orders.line_values import Reason
from vendor_orders.models import Pool, Product
from vendor_orders.products import mappings
from vendor_orders.sync import changes
from vendor_orders.views.board import overview
from vendor_orders.views.pools import about, filters_of, pool_of
from vendor_orders.views.stock_forms import MatchForm
from vendor_orders.workbench import accepted_prices, board, manual_answers, proposals
from vendor_orders.workbench.manual_answers import Edit, Typed
from vendor_orders.workbench.open_lines import Want

MOST_SUGGESTIONS = 2000
_ACCEPT_PRICE = "accept-price"
_FOR_EVERY_LINE = {
    "pin": manual_answers.as_proposed,
    "proposed": manual_answers.as_proposed,
    "full": manual_answers.in_full,
    "reject": manual_answers.rejected,
    "unpin": manual_answers.unpinned,
}


@dataclass(frozen=True)
class _Line:
    want: Want
    shown: Typed
    typed: Typed
    mistake: str

    @property
    def changes(self) -> list[str]:
        return [changes.in_words(change | {"line": ""}) for change in self.want.changes]


def _typed(data: Mapping[str, Any], pk: int) -> Typed:
    return Typed(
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
    # On a product with a price mismatch, "proposed" has always stood for accepting the price.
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


def _workbench_url(request: HttpRequest, pool: Pool) -> str:
    return pool.url("workbench", **filters_of(request))


@require_http_methods(["GET", "HEAD", "POST"])
def lines(request: HttpRequest) -> HttpResponse:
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
    proposal = proposals.propose(pool)
    rows = board.rows(proposal)
    row = next((row for row in rows if row.key == key), None)
    if not row:
        messages.info(request, "No line of that product waits for an answer any more.")
        return HttpResponse(status=410) if is_part else redirect(_workbench_url(request, pool))
    opened = []
    for want in row.wants:
        shown, mistake = Typed.shown(proposal, want), mistakes.get(want.pk, "")
        is_retyped = mistake and request.POST.get("action") not in (*_FOR_EVERY_LINE, _ACCEPT_PRICE)
        typed = _typed(request.POST, want.pk) if is_retyped else shown
        opened.append(_Line(want, shown, typed, mistake))
    skus = Product.objects.filter(pool=pool).order_by("sku").values_list("sku", "title")
    context = {
        **about(pool),
        **overview(proposal, rows),
        "row": row,
        "lines": opened,
        "mistakes": mistakes,
        "workbench_url": _workbench_url(request, pool),
        "reasons": Reason.choices,
        "skus": [] if row.position else skus[:MOST_SUGGESTIONS],
    }
    template = "workbench_opened" if is_part else "workbench_product"
    return render(request, f"vendor_orders/{template}.html", context)


@require_POST
def match(request: HttpRequest) -> HttpResponse:
    """Say, once, which product an unmatched code stands for."""
    pool, code, user = pool_of(request), as_key(request.POST.get("code", "")), signed_in(request)
    form = MatchForm(request.POST)
    with reporting(request):
        if not code:
            raise Problem("This line names no product: answer it in Vendor Central.")
        if request.POST.get("action") == "not-ours":
            mappings.remember(pool, code, None, user=user)
            messages.success(request, f"{code} is not ours: its lines are proposed for rejection.")
        elif form.is_valid():
            product = mappings.find(pool, form.cleaned_data["sku"])
            mappings.remember(pool, code, product, pack=form.cleaned_data["pack"], user=user)
            messages.success(request, f"{code} is {product}, now and on later POs.")
        else:
            raise Problem("Give a SKU, and a whole number of its units from 1.")
        return redirect(_workbench_url(request, pool))
    # What was typed goes back in the URL, so that reloading the page posts nothing.
    typed = {name: as_key(request.POST.get(name, "")) for name in form.fields}
    typed["wrong"] = "pack" if "pack" in form.errors else "sku"
    return redirect(pool.url("workbench-lines", row=f"c{code}", **typed, **filters_of(request)))
