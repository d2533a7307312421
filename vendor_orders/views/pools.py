"""Which pool a page is about, and its rule for short stock."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from sellerhub import scope
from sellerhub.staff.views import signed_in
from sellerhub.text import as_key, clean
from vendor_orders.models import Pool
from vendor_orders.models.pools import MAIN, SharingRule
from vendor_orders.stock import pools
from vendor_orders.workbench.pool_proposal import Proposal


def pool_of(request: HttpRequest) -> Pool:
    """The pool that the URL names. By default the main one, or else the first that is visible."""
    name = clean(request.GET.get("pool", ""))
    if name not in ("", MAIN):
        return get_object_or_404(Pool, name=name)
    if scope.sees_all():
        return Pool.objects.named()
    in_use = {pool.name: pool for pool in Pool.objects.in_use()}
    if MAIN in in_use:
        return in_use[MAIN]
    if name or not in_use:
        raise Http404
    return next(iter(in_use.values()))


def pool_context(pool: Pool) -> dict[str, Any]:
    """The context of every pool page: the pool, all pools, and the query for its links."""
    query = pool.url("workbench").partition("?")[2]
    return {
        "pool": pool,
        "pools": list(Pool.objects.all()),
        "sees_whole_pool": pool.is_fully_visible,
        "in_pool": f"?{query}" if query else "",
    }


def filters_of(request: HttpRequest) -> dict[str, str]:
    """The Workbench's filters, order and page in this URL, for a redirect to keep."""
    names = ("q", "show", "sort", "vendor_code", "page")
    return {name: value for name in names if (value := request.GET.get(name))}


def vendor_code_of(request: HttpRequest) -> str:
    return as_key(request.GET.get("vendor_code", ""))


def of_vendor_code(request: HttpRequest, proposal: Proposal) -> Proposal:
    """The part of the proposal that is for the URL's vendor code, or all of it if it names none."""
    code = vendor_code_of(request)
    return proposal.only(lambda order: order.vendor_code == code) if code else proposal


@require_POST
def rule(request: HttpRequest) -> HttpResponse:
    pool = pool_of(request)
    if (chosen := request.POST.get("rule")) in SharingRule.values:
        pools.configure(pool, {"rule": chosen}, user=signed_in(request))
    return redirect(pool.url("workbench", **filters_of(request)))
