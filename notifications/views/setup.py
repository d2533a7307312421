"""The guided set-up. Each step can be skipped or repeated."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.debug import sensitive_post_parameters

from notifications.checks import drift
from notifications.forms.setup import CredentialsForm, QueueForm, TypesForm
from notifications.models import Notification, Queue, Subscription
from notifications.queues import sqs
from notifications.routing import high_volume, queues, subscribing
from notifications.views import it_note
from notifications.views.accounts import amazon_account, connect
from sellerhub.accounts.models import AMAZON_KINDS
from sellerhub.alerts.forms import target_form
from sellerhub.alerts.models import Target
from sellerhub.alerts.views import save_target
from sellerhub.errors import Problem
from sellerhub.spapi.regions import AWS_REGIONS
from sellerhub.staff.roles import administrators_only
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import posted
from sellerhub.ui.lists import page_or_fragment

STEPS = {
    "seller": ["Credentials", "Queue", "Notifications", "Alerts", "Done"],
    "vendor": ["Credentials", "Alerts", "Done"],
}


def _step(request: HttpRequest, name: str, kind: str, **context: Any) -> HttpResponse:
    steps = {"steps": STEPS[kind], "step": name, "kind": kind}
    return render(request, f"notifications/setup/{name.lower()}.html", steps | context)


@administrators_only
def start(request: HttpRequest) -> HttpResponse:
    return render(request, "notifications/setup/start.html")


@administrators_only
@sensitive_post_parameters()
def credentials(request: HttpRequest, kind: str) -> HttpResponse:
    if kind not in AMAZON_KINDS:
        raise Http404
    form = CredentialsForm(posted(request), kind=kind, account=None)
    if form.is_valid() and (account := connect(request, form, kind)):
        return redirect("setup-queue" if kind == "seller" else "setup-alerts", account.pk)
    return _step(request, "Credentials", kind, form=form)


@administrators_only
@sensitive_post_parameters()
def queue(request: HttpRequest, pk: int) -> HttpResponse:
    account = amazon_account(pk)
    region = AWS_REGIONS[account.region]
    in_use = Queue.objects.filter(active=True, region=region).first()
    form = QueueForm(posted(request), initial={"name": str(in_use)} if in_use else None)
    if form.is_valid():
        try:
            ready = queues.ensure(form.cleaned_data["name"], region=region, keys=form.keys())
            if advice := queues.key_advice(sqs.attributes(ready)):
                messages.warning(request, advice)
        except Problem as problem:
            form.add_error(None, str(problem))
        else:
            messages.success(request, f"The queue {ready} is ready, and Amazon may send to it.")
            return redirect("setup-types", account.pk, ready.pk)
    note = it_note.context(region, form.name_for_note())
    return _step(request, "Queue", "seller", form=form, account=account, **note)


@administrators_only
def types(request: HttpRequest, pk: int, queue_pk: int) -> HttpResponse:
    account, chosen_queue = amazon_account(pk), get_object_or_404(Queue, pk=queue_pk)
    form = TypesForm(posted(request), account=account)
    failed = []
    if form.is_valid():
        user = signed_in(request)
        try:
            shared = high_volume.by_queue(account, form.kinds(), chosen_queue)
        except Problem as problem:
            shared = {chosen_queue: form.kinds()}
            messages.warning(request, f"High-volume types get no queue of their own. {problem}")
        added = []
        for its_queue, kinds in shared.items():
            added += subscribing.subscribe(account, kinds, its_queue, user=user)
        deleted = subscribing.unsubscribe(form.unticked(), user=user)
        for verb, outcomes in (("Subscribed to", added), ("Unsubscribed from", deleted)):
            if labels := dict.fromkeys(one.kind.label for one in outcomes if not one.problem):
                messages.success(request, f"{verb}: {', '.join(labels)}.")
        drift.check_account(account)
        if not (failed := list(dict.fromkeys(one.text for one in added + deleted if one.problem))):
            return redirect("setup-alerts", account.pk)
    return _step(request, "Notifications", "seller", form=form, account=account, failed=failed)


@administrators_only
@sensitive_post_parameters()
def alerts(request: HttpRequest, pk: int) -> HttpResponse:
    account = amazon_account(pk)
    form = target_form(request)
    if form.is_valid() and save_target(request, form):
        return redirect("setup-done", account.pk)
    channels = Target.objects.filter(active=True)
    return _step(request, "Alerts", account.kind, form=form, account=account, channels=channels)


@administrators_only
def done(request: HttpRequest, pk: int) -> HttpResponse:
    account = amazon_account(pk)
    subscriptions = Subscription.objects.active().filter(account=account)
    context = {
        "steps": STEPS[account.kind],
        "step": "Done",
        "account": account,
        "is_subscribed": bool(subscriptions),
        "gets_cancel_requests": subscriptions.bringing_order_changes().exists(),
        "first": next(filter(None, map(_first_since, subscriptions)), None),
    }
    return page_or_fragment(
        request, "notifications/setup/done.html", "notifications/setup/waiting.html", context
    )


def _first_since(subscription: Subscription) -> Notification | None:
    """Return the first notification that arrived after the subscription was created."""
    arrived = Notification.objects.filter(
        type=subscription.type,
        account=subscription.account_id,
        received_at__gte=subscription.created_at,
    )
    return arrived.defer("body").order_by("received_at").first()
