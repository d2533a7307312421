"""The page that marks a PO, some of its lines or many POs as shipped, and undoing a mark."""

from collections.abc import Sequence

from django.contrib import messages
from django.db.models import F
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from sellerhub.errors import Problem
from sellerhub.staff.roles import Role, changed_by
from sellerhub.staff.views import signed_in
from sellerhub.ui import words
from sellerhub.ui.actions import posted, showing_problems, whole_number
from vendor_orders import queries
from vendor_orders.models import Mark, PurchaseOrder
from vendor_orders.quantities import marks
from vendor_orders.quantities.marks import Markable
from vendor_orders.views.lists import PurchaseOrderFilters
from vendor_orders.views.mark_form import MarkForm

MOST_ORDERS = 500


def _orders(request: HttpRequest) -> list[PurchaseOrder]:
    """The POs that the page showed, or those that the URL names, the earliest window first."""
    ids = request.POST.get("shown", "").split() or request.GET.getlist("ids")
    orders = queries.with_stage()
    if ids or "all" not in request.GET:
        orders = orders.filter(pk__in=[whole_number(text) for text in ids[:MOST_ORDERS]])
    else:
        filters = PurchaseOrderFilters(request.GET, orders, request=request)
        orders = filters.qs if filters.is_valid() else orders.none()
        orders = orders.filter(queries.may_be_unshipped())
    return list(orders.order_by(F("window_end").asc(nulls_last=True), "pk"))


def _markable(orders: Sequence[PurchaseOrder], is_by_line: bool) -> list[Markable]:
    """The lines of the one PO, or of the first POs that have units to mark."""
    lines = marks.markable(orders)
    if is_by_line:
        return lines
    with_units = dict.fromkeys(one.quantities.line.order_id for one in lines if one.usual)
    kept = set(list(with_units)[:MOST_ORDERS])
    return [one for one in lines if one.quantities.line.order_id in kept]


@changed_by(Role.WAREHOUSE)
@require_http_methods(["GET", "HEAD", "POST"])
def mark_shipped(request: HttpRequest) -> HttpResponse:
    orders, are_chosen = _orders(request), "all" not in request.GET
    only = orders[0] if len(request.GET.getlist("ids")) == len(orders) == 1 else None
    lines = _markable(orders, is_by_line=bool(only))
    shown = list(dict.fromkeys(one.quantities.line.order for one in lines))
    version = marks.version(shown)
    form = MarkForm(posted(request), lines, is_by_line=bool(only), are_chosen=are_chosen)
    try:
        if form.is_bound and request.POST.get("seen") != version:
            raise marks.Changed
        if form.is_valid():
            at, user = form.left_at(), signed_in(request)
            marked = marks.mark(lines, form.eaches(), at=at, user=user, seen=version)
            messages.success(request, f"Marked {words.count(marked, 'unit')} as shipped.")
            return redirect(only or "purchase-orders")
    except marks.Changed as changed:
        messages.warning(request, str(changed))
        return redirect(only or request.get_full_path())
    except Problem as problem:
        form.add_error(None, str(problem))
    context = {
        "form": form,
        "order": only,
        "shown": " ".join(str(order.pk) for order in shown),
        "seen": version,
        "has_units": any(one.most for one in lines),
        "is_cut_short": len(shown) == MOST_ORDERS,
        "left_out": len(orders) - len(shown) if are_chosen and not only else 0,
    }
    return render(request, "vendor_orders/mark_shipped.html", context)


@changed_by(Role.WAREHOUSE)
@require_POST
def undo(request: HttpRequest, pk: int) -> HttpResponse:
    """Take back one mark's part on this PO."""
    order = get_object_or_404(PurchaseOrder, pk=pk)
    made = Mark.objects.filter(pk=whole_number(request.POST.get("mark", ""))).first()
    with showing_problems(request):
        if eaches := made and marks.undo(made, order, user=signed_in(request)):
            messages.success(
                request, f"No longer marked as shipped: {words.count(eaches, 'unit')}."
            )
        else:
            messages.info(request, "That mark was undone already.")
    return redirect(order)
