"""The pages on which administrators manage webhooks and look at a delivery."""

from collections.abc import Sequence
from copy import copy

from django.contrib import messages
from django.db.models import Count, Max, OuterRef
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from sellerhub.accounts import vault
from sellerhub.errors import Problem
from sellerhub.staff import shown_secrets
from sellerhub.staff.roles import administrators_only
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import posted, showing_problems
from sellerhub.webhooks import signing, subscriptions, topics
from sellerhub.webhooks.forms import AddressForm, WebhookForm
from sellerhub.webhooks.models import Delivery, Webhook

State = Delivery.State


def with_progress() -> list[Webhook]:
    """Every webhook, with what templates/webhooks/table.html shows of its deliveries."""
    its = Delivery.objects.filter(webhook=OuterRef("pk"))
    jobs = {topic.stream.job for topic in topics.TOPICS.values()}  # the queue's index starts there
    waiting = its.filter(job__in=jobs, state=State.WAITING).values("webhook")
    webhooks = Webhook.objects.annotate(
        waiting=Coalesce(waiting.annotate(total=Count("pk")).values("total"), 0),
        latest=its.filter(state=State.DELIVERED).order_by("-pk").values("created_at")[:1],
        error=waiting.filter(tries__gt=0).annotate(error=Max("last_error")).values("error"),
    )
    return list(webhooks.prefetch_related("accounts").order_by("-pk"))


def add_once(request: HttpRequest, form: AddressForm, *, events: Sequence[str] = ()) -> str:
    """Add the form's webhook and return its secret. A repeated request adds no second one.

    `events` is for a form that does not ask for them.
    """
    choices = {"events": events} | form.choices()
    alike = Webhook.objects.filter(name=choices["name"], url=choices["url"])
    return shown_secrets.make_once(
        request,
        lambda: subscriptions.add(**choices, user=signed_in(request)),
        still_works=lambda secret: any(vault.unseal(one.sealed_secret) == secret for one in alike),
        what="Its secret",
        remedy="For a new secret, remove the webhook and add it again.",
    )


@administrators_only
@never_cache
def overview(request: HttpRequest) -> HttpResponse:
    """List and add webhooks. A secret is shown only in reply to its own form."""
    secret, form = "", WebhookForm(posted(request))
    try:
        if form.is_valid():
            secret, form = add_once(request, form), WebhookForm()
    except shown_secrets.NoLongerShown as problem:
        messages.warning(request, str(problem))
        return redirect("webhooks")
    except Problem as problem:
        messages.error(request, str(problem))
    context = {"secret": secret, "form": form, "webhooks": with_progress()}
    return render(request, "webhooks/overview.html", context)


@administrators_only
def change(request: HttpRequest, pk: int) -> HttpResponse:
    webhook = get_object_or_404(Webhook, pk=pk)
    form = WebhookForm(posted(request), instance=copy(webhook), initial={"events": webhook.topics})
    if form.is_valid():
        with showing_problems(request):
            subscriptions.change(webhook, **form.choices(), user=signed_in(request))
            messages.success(request, f"{form.cleaned_data['name']} is saved.")
        return redirect("webhooks")
    return render(request, "webhooks/change.html", {"webhook": webhook, "form": form})


@administrators_only
@require_POST
def send_test(request: HttpRequest, pk: int, back: str = "webhooks") -> HttpResponse:
    webhook = get_object_or_404(Webhook, pk=pk)
    with showing_problems(request):
        if error := signing.send_test(webhook):
            messages.error(request, f"{webhook} did not accept the test. {error} Check its URL.")
        else:
            messages.success(request, f"{webhook} accepted the test.")
    return redirect(back)


@administrators_only
@require_POST
def remove(request: HttpRequest, pk: int, back: str = "webhooks") -> HttpResponse:
    webhook = get_object_or_404(Webhook, pk=pk)
    subscriptions.remove(webhook, user=signed_in(request))
    messages.success(request, f"{webhook} is removed, and gets no more messages.")
    return redirect(back)


@administrators_only
def delivery(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(Delivery, pk=pk)
    if request.method == "POST":
        with showing_problems(request):
            subscriptions.send_again(row, user=signed_in(request))
            messages.success(request, f"The message is queued for {row.webhook}.")
        return redirect("delivery", pk)
    context = {"delivery": row, "body": signing.body_of(row)}
    return render(request, "webhooks/delivery.html", context)
