"""An order's page, which also shows its case."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.views.decorators.http import require_POST, require_safe

from seller_orders import admin_fixes, hooks
from seller_orders.cases import actions
from seller_orders.models import Alias, Order
from seller_orders.shipments import shipping
from seller_orders.sync import inputs
from seller_orders.views import case_card, timeline
from seller_orders.views.case_forms import NoteForm
from sellerhub.outbox import actions as outbox_actions
from sellerhub.staff.roles import Role, changed_by
from sellerhub.staff.views import signed_in
from sellerhub.text import as_key
from sellerhub.ui.actions import posted, showing_problems, whole_number
from sellerhub.ui.lists import page_or_fragment


def get_order(pk: int) -> Order:
    return get_object_or_404(Order.objects.in_full(), pk=pk)


@changed_by(Role.WAREHOUSE)  # warehouse staff may add a note
def order(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_order(pk)
    if "history" in request.GET and "HX-Request" in request.headers:
        return render(request, "ui/timeline.html", {"events": timeline.events(found)})
    note = NoteForm(posted(request))
    if note.is_valid():
        actions.add_note(pk, note.cleaned_data["text"], user=signed_in(request))
        return redirect(found)
    last = outbox_actions.latest(found.subject)
    packages = found.packages.select_related("submission__created_by").order_by("pk")
    can_ship = not shipping.why_not(found.facts) and not actions.is_cancelling(found)
    context = {
        "order": found,
        "cancel": last,
        "shipments": list({one.tracking: one.submission for one in packages}.values()),
        "aliases": Alias.objects.filter(order_id=found.order_id).order_by("code"),
        "can_hold": not actions.why_not_hold(found),
        "can_ship": can_ship,
        "sections": [
            render_to_string(*section, request)
            for make in hooks.SECTIONS
            if (section := make(found))
        ],
        "amazons_version": admin_fixes.amazons_version(found),
        "note": note,
        "events": lambda: timeline.events(found),
        **case_card.context(found, last, can_ship=can_ship),
    }
    return page_or_fragment(
        request, "seller_orders/order.html", "seller_orders/order_state.html", context
    )


@require_safe
def find(request: HttpRequest) -> HttpResponse:
    """Redirect to the order with the account and order id in the query string."""
    account, order_id = request.GET.get("account", ""), as_key(request.GET.get("order", ""))
    return redirect(get_object_or_404(Order, account=whole_number(account), order_id=order_id))


@require_POST
def reread(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_order(pk)
    with showing_problems(request):
        if disagreement := inputs.reread(found):
            messages.warning(request, disagreement)
        else:
            messages.success(request, "This is what Amazon says now.")
    return redirect(found)


@require_POST
def undo_fixes(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_order(pk)
    with showing_problems(request):
        admin_fixes.undo_all(pk, user=signed_in(request))
        messages.success(request, "The order is restored to Amazon's last record.")
    return redirect(found)
