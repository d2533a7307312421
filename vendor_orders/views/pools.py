"""Which pool a page is about, and a pool's settings."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from sellerhub.staff.roles import administrators_only
from sellerhub.staff.views import signed_in
from sellerhub.text import clean
from sellerhub.ui.actions import posted
from vendor_orders.models import Pool
from vendor_orders.models.pools import MAIN, SharingRule
from vendor_orders.stock import pools
from vendor_orders.views.stock_forms import PoolForm


def pool_of(request: HttpRequest) -> Pool:
    name = clean(request.GET.get("pool", "")) or MAIN
    return Pool.objects.named() if name == MAIN else get_object_or_404(Pool, name=name)


def pool_context(pool: Pool) -> dict[str, Any]:
    """The context of every pool page: the pool, all pools, and the query for its links."""
    query = pool.url("workbench").partition("?")[2]
    return {
        "pool": pool,
        "pools": list(Pool.objects.all()),
        "in_pool": f"?{query}" if query else "",
    }


def filters_of(request: HttpRequest) -> dict[str, str]:
    """The Workbench's search, chip, order and page in this URL, for a redirect to keep."""
    names = ("q", "show", "sort", "page")
    return {name: value for name in names if (value := request.GET.get(name))}


@require_POST
def rule(request: HttpRequest) -> HttpResponse:
    pool = pool_of(request)
    if (chosen := request.POST.get("rule")) in SharingRule.values:
        pools.configure(pool, {"rule": chosen}, user=signed_in(request))
    return redirect(pool.url("workbench", **filters_of(request)))


@administrators_only
@require_http_methods(["GET", "HEAD", "POST"])
def settings(request: HttpRequest) -> HttpResponse:
    pool = pool_of(request)
    form = PoolForm(posted(request), instance=pool)
    if form.is_valid():
        values = dict(form.cleaned_data)
        accounts = values.pop("accounts", None)
        pools.configure(pool, values, accounts=accounts, user=signed_in(request))
        messages.success(request, "The settings are saved.")
        return redirect(pool.url("workbench"))
    return render(request, "vendor_orders/pool.html", {**pool_context(pool), "form": form})
