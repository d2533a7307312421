"""The page on which administrators connect shipping software."""

from django.contrib import messages
from django.db.models import Count, Max, OuterRef, Q, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from seller_orders.cases import hold_webhooks
from seller_orders.models import Webhook, WebhookDelivery
from seller_orders.views.forms import WebhookForm
from sellerhub.accounts import vault
from sellerhub.api import tokens
from sellerhub.api.forms import NameForm
from sellerhub.api.models import Scope
from sellerhub.api.views import issue_once
from sellerhub.errors import Problem
from sellerhub.staff import shown_secrets
from sellerhub.staff.roles import administrators_only
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import showing_problems

State = WebhookDelivery.State


@administrators_only
def overview(request: HttpRequest) -> HttpResponse:
    """List and create tokens and webhooks. A secret is shown only in reply to its own form."""
    secret = ""
    token_form = NameForm(request.POST if "token-name" in request.POST else None)
    webhook_form = WebhookForm(request.POST if "webhook-name" in request.POST else None)
    try:
        if token_form.is_valid():
            secret = issue_once(request, **token_form.cleaned_data, scopes=[Scope.VERDICTS])
            token_form = NameForm()
        elif webhook_form.is_valid():
            secret, webhook_form = _add_webhook(request, webhook_form), WebhookForm()
    except shown_secrets.NoLongerShown as problem:
        messages.warning(request, str(problem))
        return redirect("shipping-software")
    except Problem as problem:
        messages.error(request, str(problem))
    failed = WebhookDelivery.objects.waiting().filter(webhook=OuterRef("pk"), tries__gt=0)
    context = {
        "secret": secret,
        "token_form": token_form,
        "webhook_form": webhook_form,
        "tokens": [one for one in tokens.listed() if Scope.VERDICTS in one.scopes],
        "webhooks": Webhook.objects.order_by("-pk").annotate(
            waiting=Count("deliveries", filter=Q(deliveries__state=State.WAITING)),
            latest=Max("deliveries__created_at", filter=Q(deliveries__state=State.DELIVERED)),
            error=Subquery(failed.values("last_error")[:1]),
        ),
        "api_url": request.build_absolute_uri(reverse("verdicts")),
    }
    return render(request, "seller_orders/software.html", context)


def _add_webhook(request: HttpRequest, form: WebhookForm) -> str:
    alike = Webhook.objects.filter(**form.cleaned_data)
    return shown_secrets.make_once(
        request,
        lambda: hold_webhooks.add(**form.cleaned_data, user=signed_in(request)),
        still_works=lambda secret: any(vault.unseal(one.sealed_secret) == secret for one in alike),
        what="Its secret",
        remedy="For a new secret, remove the webhook and add it again.",
    )


@administrators_only
@require_POST
def try_webhook(request: HttpRequest, pk: int) -> HttpResponse:
    webhook = get_object_or_404(Webhook, pk=pk)
    with showing_problems(request):
        if error := hold_webhooks.send_test(webhook):
            messages.error(request, f"{webhook} did not accept the test. {error} Check its URL.")
        else:
            messages.success(request, f"{webhook} accepted the test.")
    return redirect("shipping-software")


@administrators_only
@require_POST
def remove_webhook(request: HttpRequest, pk: int) -> HttpResponse:
    webhook = get_object_or_404(Webhook, pk=pk)
    hold_webhooks.remove(webhook, user=signed_in(request))
    messages.success(request, f"{webhook} is removed, and gets no more messages.")
    return redirect("shipping-software")
