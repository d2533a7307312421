"""The administrator's pages for pools: the list, a new pool, its settings and its removal."""

from collections.abc import Collection

from django.contrib import messages
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.staff.roles import administrators_only
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import posted, showing_problems
from vendor_orders.models import Pool, Product
from vendor_orders.models.pools import MAIN
from vendor_orders.stock import pool_copy, pool_moves, pools, stock_levels
from vendor_orders.views.pool_forms import NewPoolForm, PoolForm
from vendor_orders.views.pools import pool_context, pool_of


def _move(request: HttpRequest, accounts: Collection[Account], pool: Pool) -> None:
    for warning in pool_moves.move(accounts, pool, user=signed_in(request)):
        messages.warning(request, warning)


@administrators_only
@require_http_methods(["GET", "HEAD", "POST"])
def all_pools(request: HttpRequest) -> HttpResponse:
    """List the pools, or create one."""
    Pool.objects.named()
    form, user = NewPoolForm(posted(request)), signed_in(request)
    if form.is_valid():
        accounts = list(form.cleaned_data["accounts"])
        try:
            pool = pools.create(form.cleaned_data["name"], user=user)
        except Problem as problem:
            form.add_error("name", str(problem))
        else:
            if origin := form.cleaned_data["copy_from"]:
                pool_copy.copy_products(origin, pool, accounts, user=user)
            messages.success(request, f"The pool {pool} is created. Import its stock next.")
            _move(request, accounts, pool)
            return redirect(pool.url("stock-import") if accounts else pool.url("pool-settings"))
    sizes = dict(Product.objects.values_list("pool").annotate(Count("pk")))
    listed = Pool.objects.order_by("name")
    rows = [
        (one, sizes.get(one.pk, 0), one.url("pool-settings"), stock_levels.applied(one).first())
        for one in listed
    ]
    return render(request, "vendor_orders/pool_list.html", {"rows": rows, "form": form})


@administrators_only
@require_http_methods(["GET", "HEAD", "POST"])
def settings(request: HttpRequest) -> HttpResponse:
    pool = pool_of(request)
    form = PoolForm(posted(request), pool)
    if form.is_valid():
        joining, leaving = form.moves()
        try:
            # Those that leave go first, or a pool that now acknowledges by itself could do theirs.
            _move(request, leaving, Pool.objects.named())
            pools.configure(pool, form.values, user=signed_in(request))
        except Problem as problem:
            form.add_error("name", str(problem))
        else:
            _move(request, joining, pool)
            messages.success(request, "The settings are saved.")
            return redirect(pool.url("workbench" if pool.accounts.exists() else "pool-settings"))
    context = {
        **pool_context(pool),
        "form": form,
        "is_main": pool.name == MAIN,
    }
    return render(request, "vendor_orders/pool.html", context)


@administrators_only
@require_POST
def remove(request: HttpRequest) -> HttpResponse:
    pool = pool_of(request)
    with showing_problems(request):
        if "confirmed" not in request.POST:
            raise Problem("Nothing was removed: tick the box to confirm it.")
        pools.remove(pool, user=signed_in(request))
        messages.success(request, f"The pool {pool} is removed.")
    return redirect("pools")
