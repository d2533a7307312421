"""The guided set-up. Each step can be left, and done again."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.debug import sensitive_post_parameters

from notifications import catalogue, sqs
from notifications.forms import CredentialsForm, QueueForm, TypesForm
from notifications.models import Notification, Queue, Subscription
from notifications.routing import policies, queues, subscribing
from sellerhub.accounts import probing, vault
from sellerhub.accounts.enrolment import enrol
from sellerhub.accounts.models import AMAZON_KINDS, Account
from sellerhub.alerts.forms import TargetForm
from sellerhub.alerts.models import Target
from sellerhub.alerts.views import save_target, try_target
from sellerhub.errors import Problem
from sellerhub.spapi.regions import AWS_REGIONS
from sellerhub.staff.views import administrators_only, signed_in
from sellerhub.ui.actions import posted, reporting
from sellerhub.ui.lists import page_or_fragment

STEPS = {
    "seller": ["Credentials", "Queue", "Notifications", "Alerts", "Done"],
    "vendor": ["Credentials", "Alerts", "Done"],
}


def amazon_account(pk: int) -> Account:
    return get_object_or_404(Account.objects.at_amazon().select_related("application"), pk=pk)


def _step(request: HttpRequest, name: str, kind: str, **context: Any) -> HttpResponse:
    steps = {"steps": STEPS[kind], "step": name, "kind": kind}
    return render(request, f"notifications/setup/{name.lower()}.html", steps | context)


@administrators_only
def start(request: HttpRequest) -> HttpResponse:
    return render(request, "notifications/setup/start.html")


@administrators_only
@sensitive_post_parameters()
def credentials(request: HttpRequest, kind: str = "", pk: int = 0) -> HttpResponse:
    existing = amazon_account(pk) if pk else None
    kind = existing.kind if existing else kind
    if kind not in AMAZON_KINDS:
        raise Http404
    form = CredentialsForm(posted(request), kind=kind, account=existing)
    if form.is_valid():
        try:
            account = _connect(request, form, kind, existing)
        except Problem as problem:
            form.add_error(None, f"{problem} Nothing was saved; paste the secrets again.")
        else:
            if existing:
                return redirect("account", account.pk)
            return redirect("setup-queue" if kind == "seller" else "setup-alerts", account.pk)
    return _step(request, "Credentials", kind, form=form, account=existing)


def _connect(
    request: HttpRequest, form: CredentialsForm, kind: str, existing: Account | None
) -> Account:
    keeps_token = existing and not form.cleaned_data["refresh_token"]
    current = vault.unseal(existing.sealed_refresh_token) if existing and keeps_token else ""
    enrolled = enrol(
        name=form.cleaned_data["name"],
        kind=kind,
        region=form.cleaned_data["region"],
        partner_id=form.cleaned_data.get("partner_id", ""),
        sandbox=bool(existing and existing.sandbox),
        credentials=form.credentials(current_token=current),
        user=signed_in(request),
    )
    account = enrolled.account
    for warning in enrolled.warnings:
        messages.warning(request, warning)
    if not enrolled.warnings:
        messages.success(request, "Amazon accepts the credentials.")
        with reporting(request):
            probing.require_orders_role(account)
            _say_marketplaces(request, account)
    return account


def _say_marketplaces(request: HttpRequest, account: Account) -> None:
    if account.kind == Account.Kind.SELLER:
        try:
            probing.find_marketplaces(account)
            messages.success(
                request, f"It sells in: {', '.join(account.countries) or 'nowhere yet'}."
            )
        except Problem:
            messages.info(request, "Amazon did not list its marketplaces. SellerHub works without.")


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
    policy = policies.least_for_sellerhub(region, form.name_for_note())
    return _step(
        request, "Queue", "seller", form=form, account=account, policy=policy, region=region
    )


@administrators_only
def types(request: HttpRequest, pk: int, queue_pk: int) -> HttpResponse:
    account, chosen_queue = amazon_account(pk), get_object_or_404(Queue, pk=queue_pk)
    form = TypesForm(posted(request), account=account)
    failed = []
    if form.is_valid():
        kinds = [catalogue.KINDS[name] for name in form.cleaned_data["types"]]
        outcomes = subscribing.subscribe(account, kinds, chosen_queue, user=signed_in(request))
        if done := [outcome.kind.label for outcome in outcomes if not outcome.problem]:
            messages.success(request, f"Subscribed to: {', '.join(done)}.")
        if not (failed := list(dict.fromkeys(one.text for one in outcomes if one.problem))):
            return redirect("setup-alerts", account.pk)
    return _step(request, "Notifications", "seller", form=form, account=account, failed=failed)


@administrators_only
@sensitive_post_parameters()
def alerts(request: HttpRequest, pk: int) -> HttpResponse:
    account = amazon_account(pk)
    form = TargetForm(posted(request))
    del form.fields["kinds"]
    if form.is_valid():
        try_target(request, save_target(request, form))
        return redirect("setup-done", account.pk)
    targets = Target.objects.filter(active=True)
    return _step(request, "Alerts", account.kind, form=form, account=account, targets=targets)


@administrators_only
def done(request: HttpRequest, pk: int) -> HttpResponse:
    account = amazon_account(pk)
    context = {
        "steps": STEPS[account.kind],
        "step": "Done",
        "account": account,
        "is_subscribed": Subscription.objects.active().filter(account=account).exists(),
        "first": Notification.objects.filter(account=account).defer("body").order_by("pk").first(),
    }
    return page_or_fragment(
        request, "notifications/setup/done.html", "notifications/setup/waiting.html", context
    )
