"""The actions on cases, for one order or for the ticked rows of Cancels, and their settings."""

import functools
from collections.abc import Callable, Collection

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from seller_orders.case_outcomes import CaseOutcome
from seller_orders.cases import actions, case_state, follow_ups
from seller_orders.models import Case, Policy
from seller_orders.views.case_forms import CloseForm, HoldForm, ResolveForm
from seller_orders.views.forms import PolicyForm
from seller_orders.views.lists import CancelFilters
from seller_orders.views.orders import get_order
from sellerhub.bulk import in_turns
from sellerhub.errors import Problem
from sellerhub.jobs import leases
from sellerhub.staff import audit
from sellerhub.staff.roles import Role, administrators_only, changed_by, require
from sellerhub.staff.views import signed_in
from sellerhub.subjects import Subject
from sellerhub.ui.actions import chosen_rows, posted, showing_problems
from sellerhub.ui.words import count

STEPS: dict[str, Callable[..., None]] = {
    "claim": actions.claim,
    "take-over": functools.partial(actions.claim, take_over=True),
    "give-up": actions.unclaim,
    "stop": actions.mark_stopped,
    "reopen": actions.reopen,
}
_FOR_MANY = {"claim": "Claimed {}.", "stop": "Marked {} as stopped."}


def _permitted_action(
    request: HttpRequest, name: str, known: Collection[str]
) -> Callable[..., None]:
    """Return the named action, bound to the user. Raises if it is unknown or not allowed."""
    if name not in known:
        raise Http404
    require(request, Role.WAREHOUSE if name == "stop" else Role.OPERATOR)
    return functools.partial(STEPS[name], user=signed_in(request))


@changed_by(Role.WAREHOUSE)
@require_POST
def step(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    action, order = _permitted_action(request, name, STEPS), get_order(pk)
    shown = {"packed": request.POST.get("packed")} if name == "stop" else {}
    with showing_problems(request):
        action(pk, **shown)
    return redirect(order)


def chosen_cases(request: HttpRequest) -> list[Case]:
    """Return the open cases that were ticked in the list. If there are none, add a message."""
    cases = list(chosen_rows(request, CancelFilters, Case.objects.open().for_display()))
    if not cases:
        messages.error(request, "Nothing was done: tick at least one open case first.")
    return cases


def back_to_list(request: HttpRequest) -> HttpResponse:
    return redirect(f"{reverse('cancels')}?{request.GET.urlencode()}".rstrip("?"))


@changed_by(Role.WAREHOUSE)
@require_POST
def step_for_many(request: HttpRequest, name: str) -> HttpResponse:
    action, done = _permitted_action(request, name, _FOR_MANY), 0
    checks_parcels = name == "stop" and "shows-parcels" in request.POST
    for case in in_turns(chosen_cases(request)):
        shown = (
            {"packed": request.POST.get(f"packed-{case.order_id}", "")} if checks_parcels else {}
        )
        try:
            action(case.order_id, **shown)
            done += 1
        except Problem as problem:
            messages.error(request, f"{case.order}: {problem}")
    if done:
        messages.success(request, _FOR_MANY[name].format(count(done, "case")))
    return back_to_list(request)


def hold(request: HttpRequest, pk: int) -> HttpResponse:
    order, form = get_order(pk), HoldForm(posted(request))
    if form.is_valid():
        try:
            actions.hold(pk, form.cleaned_data["reason"], user=signed_in(request))
            return redirect(order)
        except Problem as problem:
            form.add_error(None, str(problem))
    return render(request, "seller_orders/hold.html", {"order": order, "form": form})


def close(request: HttpRequest, pk: int) -> HttpResponse:
    order = get_order(pk)
    with showing_problems(request):
        case = actions.open_case(order)
        form = CloseForm(posted(request), case, suggested=request.GET.get("ending", ""))
        if not form.is_valid():
            return render(request, "seller_orders/close.html", {"order": order, "form": form})
        outcome, note, shown = (form.cleaned_data[name] for name in ("ending", "note", "seen"))
        actions.close(pk, CaseOutcome(outcome), note, shown_request=shown, user=signed_in(request))
    return redirect(order)


def resolve(request: HttpRequest, pk: int) -> HttpResponse:
    order = get_order(pk)
    case = getattr(order, "case", None)
    if not case or not case.follow_up:
        messages.info(request, "Nothing is left to resolve on this order.")
        return redirect(order)
    form = ResolveForm(posted(request), initial={"follow_up": case.follow_up})
    if not form.is_valid():
        context = {"order": order, "form": form, "advice": follow_ups.advice(case)}
        return render(request, "seller_orders/resolve.html", context)
    follow_up, note = form.cleaned_data["follow_up"], form.cleaned_data["note"]
    with showing_problems(request):
        actions.resolve(pk, follow_up, note, user=signed_in(request))
    return redirect(order)


@administrators_only
def settings(request: HttpRequest) -> HttpResponse:
    form = PolicyForm(posted(request), Policy.current())
    if not form.is_valid():
        return render(request, "seller_orders/settings.html", {"form": form})
    text = "; ".join(f"{form[name].label}: {form.cleaned_data[name]}" for name in form.changed_data)
    with transaction.atomic():
        form.save()
        subject = Subject(None, "settings", "cancel desk")
        audit.record(user=signed_in(request), subject=subject, action="set", text=text or "Saved.")
        leases.wake(case_state.CASES_JOB)
    messages.success(request, "The settings are saved.")
    return redirect("cancel-settings")
