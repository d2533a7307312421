"""A product's page: its stock level, terms, ASINs and barcodes, and agreed prices."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods

from sellerhub import scope
from sellerhub.staff.models import User
from sellerhub.staff.timeline import Event, with_actions
from sellerhub.staff.views import signed_in
from sellerhub.text import as_key
from sellerhub.ui.actions import showing_problems
from vendor_orders.models import Line, Product
from vendor_orders.products import mappings
from vendor_orders.products.packing_form import PackingForm
from vendor_orders.stock import ledger, stock_levels
from vendor_orders.views import stock_forms
from vendor_orders.views.pools import pool_context

_FORMS = {
    "count": stock_forms.CountForm,
    "alias": stock_forms.AliasForm,
    "price": stock_forms.PriceForm,
}


def _save(product: Product, action: str, values: dict[str, Any], user: User) -> None:
    match action:
        case "terms" | "packing":
            mappings.set_terms(product, values, user=user)
        case "count":
            stock_levels.correct(product, values["units"], user=user)
        case "alias":
            mappings.map_code(product.pool, values["code"], product, pack=values["pack"], user=user)
        case "price":
            mappings.set_agreed_price(
                product, values["vendor_code"].upper(), values["amount"], user=user
            )


def _history(product: Product) -> list[Event] | None:
    """None for someone who sees only part of the pool, as it names others' prices and people."""
    if not product.pool.is_fully_visible:
        return None
    with scope.everything():  # its entries belong to no account
        return with_actions(product.subject, [])


@require_http_methods(["GET", "HEAD", "POST"])
def product(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Product.objects.select_related("pool", "source"), pk=pk)
    data, action, user = request.POST, request.POST.get("action", ""), signed_in(request)
    if "forget" in data:
        mappings.unmap_code(found.pool, as_key(data.get("forget", "")), user=user)
        return redirect(found)
    if "drop_price" in data:
        mappings.set_agreed_price(found, as_key(data.get("drop_price", "")), None, user=user)
        return redirect(found)
    shown = {
        "terms": stock_forms.TermsForm(data if action == "terms" else None, instance=found),
        "packing": PackingForm(data if action == "packing" else None, instance=found),
        **{name: form(data if name == action else None) for name, form in _FORMS.items()},
    }
    if action in shown and shown[action].is_valid():
        with showing_problems(request):
            _save(found, action, shown[action].cleaned_data, user)
            messages.success(request, "Saved.")
            return redirect(found)
        return redirect(found.pool.url("workbench"))  # the product may be gone
    stock = ledger.of_products(found.pool, [pk])
    lines = Line.objects.filter(pk__in=stock.lines[pk]).select_related("order").defer("order__raw")
    promises = [(line, stock.reservations[line.pk]) for line in lines.order_by("order__window_end")]
    others = set(stock.lines[pk]) - {line.pk for line, _ in promises}
    context = {
        **pool_context(found.pool),
        "product": found,
        "position": stock.positions[pk],
        "forms": shown,
        "promises": promises,
        "promised_to_others": sum(stock.reservations[line].outstanding for line in others),
        "events": _history(found),
    }
    return render(request, "vendor_orders/product.html", context)
