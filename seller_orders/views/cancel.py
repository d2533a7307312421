"""The page that reviews cancels before they are sent, and the view that submits them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from urllib.parse import urlencode

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from seller_orders.cancels import cancelling
from seller_orders.cases import actions
from seller_orders.models import Case, Order, Package, outgoing
from seller_orders.views.cases import back_to_list, chosen_cases
from sellerhub.errors import Problem
from sellerhub.outbox.actions import AlreadySubmitted
from sellerhub.outbox.models import NO_PREVIOUS, Submission
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import whole_number
from sellerhub.ui.words import count

MOST_AT_ONCE = 200


@dataclass(frozen=True)
class Row:
    """One case in the review. `previous`, `warning` and `packed` are posted back with the form."""

    case: Case
    previous: int
    obstacle: str
    is_ticked: bool
    warning: str
    packed: str

    def checkbox(self, *, required: bool) -> str:
        """Render the box that chooses this order."""
        order = self.case.order
        attrs: dict[str, str | bool] = {"aria-label": f"Cancel {order}", "required": required}
        widget = forms.CheckboxInput(attrs, lambda _: self.is_ticked)
        return widget.render("orders", order.pk)


def review(request: HttpRequest) -> HttpResponse:
    """Show what will and will not be cancelled. A POST from the list redirects to that page."""
    if request.method == "POST":
        if not (cases := chosen_cases(request)):
            return back_to_list(request)
        if len(cases) > MOST_AT_ONCE:
            messages.info(request, f"These are the {MOST_AT_ONCE} most urgent of {len(cases):,}.")
        query = urlencode({"ids": [case.pk for case in cases[:MOST_AT_ONCE]]}, doseq=True)
        return redirect(f"{reverse('review-cancels')}?{query}")
    ids = [whole_number(text) for text in request.GET.getlist("ids")[:MOST_AT_ONCE]]
    rows = _rows(list(Case.objects.filter(pk__in=ids).for_display()))
    ready = [row for row in rows if not row.obstacle]
    context = {
        "ready": [(row, row.checkbox(required=len(ready) == 1)) for row in ready],
        "blocked": [row for row in rows if row.obstacle],
        "has_holds": any(row.case.is_hold_alone for row in ready),
    }
    return render(request, "seller_orders/review.html", context)


def _rows(cases: Sequence[Case]) -> list[Row]:
    orders = [case.order for case in cases]
    earlier = outgoing.cancels().filter(subject_key__in=[order.order_id for order in orders])
    latest = {one.subject: one for one in earlier.order_by("pk")}
    in_flight = Package.objects.in_flight().filter(order__in=orders)
    shipping = set(in_flight.values_list("order__pk", flat=True))
    rows = []
    for case in cases:
        last = latest.get(case.order.subject)
        # A packed order, or a held one among several, starts unticked: the person must choose it.
        starts_unticked = case.needs_pulling or (case.is_hold_alone and len(cases) > 1)
        obstacle = cancelling.obstacle(case, last, is_shipping=case.order_id in shipping)
        warning = "" if obstacle else cancelling.warning(case)
        previous = last.pk if last else NO_PREVIOUS
        packed = actions.packed_fingerprint(case)
        rows.append(Row(case, previous, obstacle, not starts_unticked, warning, packed))
    return rows


@require_POST
def send(request: HttpRequest) -> HttpResponse:
    """Submit a cancel for each ticked order, and report those that were refused."""
    ticked = [whole_number(text) for text in request.POST.getlist("orders")[:MOST_AT_ONCE]]
    orders = list(Order.objects.filter(pk__in=ticked).order_by("pk"))
    done = cancelling.together(orders, partial(_cancel, request))
    if not orders:
        messages.error(request, "Nothing was sent, because no order was ticked.")
    if len(orders) == 1:
        return redirect(orders[0])  # its page shows the cancel's progress
    if done:
        text = f"Cancelling {count(done, 'order')}. Each closes when Amazon shows it cancelled."
        messages.success(request, text)
    return redirect("cancels")


def _cancel(request: HttpRequest, order: Order) -> Submission | None:
    """Submit the order's cancel, or say why not."""
    try:
        return cancelling.cancel(
            order.pk,
            previous=whole_number(request.POST.get(f"previous-{order.pk}", "")),
            by_hold=f"hold-{order.pk}" in request.POST,
            packed=request.POST.get(f"packed-{order.pk}", ""),
            was_warned=f"warned-{order.pk}" in request.POST,
            user=signed_in(request),
        )
    except AlreadySubmitted as overtaken:
        if overtaken.winner and overtaken.winner.created_by == request.user:
            messages.info(request, f"{order}: you had already sent its cancel.")
        else:
            messages.error(request, f"{order}: {overtaken}")
    except Problem as problem:
        messages.error(request, f"{order} was not sent. {problem}")
    return None
