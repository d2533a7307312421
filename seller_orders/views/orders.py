"""An order's page, which is also its case's."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.views.decorators.http import require_POST, require_safe

from seller_orders import admin_fixes, hooks
from seller_orders.cancels import automatic, cancelling
from seller_orders.cases import actions, follow_ups
from seller_orders.models import Alias, Case, Order, Policy
from seller_orders.shipments import shipping
from seller_orders.sync import inputs
from seller_orders.views import timeline
from seller_orders.views.case_forms import NoteForm
from sellerhub.outbox import actions as outbox_actions
from sellerhub.outbox.models import Submission
from sellerhub.staff.roles import Role, changed_by
from sellerhub.staff.views import signed_in
from sellerhub.text import as_key
from sellerhub.ui.actions import posted, reporting, whole_number
from sellerhub.ui.lists import page_or_fragment


def get_order(pk: int) -> Order:
    return get_object_or_404(Order.objects.in_full(), pk=pk)


@changed_by(Role.WAREHOUSE)  # who may write a note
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
    context = {
        "order": found,
        "cancel": last,
        "shipments": list({one.tracking: one.submission for one in packages}.values()),
        "aliases": Alias.objects.filter(order_id=found.order_id).order_by("code"),
        "can_hold": not actions.why_not_hold(found),
        "can_ship": not shipping.why_not(found.facts) and not actions.is_cancelling(found),
        "sections": [
            render_to_string(*section, request)
            for make in hooks.SECTIONS
            if (section := make(found))
        ],
        "amazons_version": admin_fixes.amazons_version(found),
        "note": note,
        "events": lambda: timeline.events(found),
        **_about_case(found, last),
    }
    return page_or_fragment(
        request, "seller_orders/order.html", "seller_orders/order_state.html", context
    )


def _about_case(found: Order, last: Submission | None) -> dict[str, object]:
    case = Case.objects.filter(order=found).for_display().first()
    if not case:
        return {"case": None}
    if not case.is_open:
        return {
            "case": case,
            "packed": actions.packed_mark(case),
            "can_reopen": actions.can_reopen(case),
            "follow_up": follow_ups.advice(case) if case.follow_up else "",
        }
    automatic_at = automatic.due_at(case, Policy.current())
    return {
        "case": case,
        "packed": actions.packed_mark(case),
        "obstacle": cancelling.obstacle(case, last, is_shipping=cancelling.is_shipping(found)),
        "automatic_at": automatic_at,
        "hindrance": automatic.hindrance(case) if automatic_at else "",
    }


@require_safe
def find(request: HttpRequest) -> HttpResponse:
    account, order_id = request.GET.get("account", ""), as_key(request.GET.get("order", ""))
    return redirect(get_object_or_404(Order, account=whole_number(account), order_id=order_id))


@require_POST
def reread(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_order(pk)
    with reporting(request):
        if disagreement := inputs.reread(found):
            messages.warning(request, disagreement)
        else:
            messages.success(request, "This is what Amazon says now.")
    return redirect(found)


@require_POST
def take_back_fixes(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_order(pk)
    with reporting(request):
        admin_fixes.take_back(pk, user=signed_in(request))
        messages.success(request, "The order is back as Amazon last described it.")
    return redirect(found)
