"""The page on which administrators connect shipping software."""

from django.contrib import messages
from django.db.models import Count, Max, OuterRef, Q, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from seller_orders import tokens, webhooks
from seller_orders.forms import TokenForm, WebhookForm
from seller_orders.models import ApiToken, Webhook, WebhookDelivery
from sellerhub.staff.roles import administrators_only
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import reporting

State = WebhookDelivery.State


@administrators_only
def overview(request: HttpRequest) -> HttpResponse:
    """A secret is shown once, in the reply to the form that made it."""
    user, secret = signed_in(request), ""
    token_form = TokenForm(request.POST if "token-name" in request.POST else None)
    webhook_form = WebhookForm(request.POST if "webhook-name" in request.POST else None)
    with reporting(request):
        if token_form.is_valid():
            secret, token_form = tokens.issue(**token_form.cleaned_data, user=user), TokenForm()
        elif webhook_form.is_valid():
            secret = webhooks.add(**webhook_form.cleaned_data, user=user)
            webhook_form = WebhookForm()
    failed = WebhookDelivery.objects.waiting().filter(webhook=OuterRef("pk"), tries__gt=0)
    context = {
        "secret": secret,
        "token_form": token_form,
        "webhook_form": webhook_form,
        "tokens": ApiToken.objects.order_by("-pk"),
        "webhooks": Webhook.objects.order_by("-pk").annotate(
            waiting=Count("deliveries", filter=Q(deliveries__state=State.WAITING)),
            latest=Max("deliveries__created_at", filter=Q(deliveries__state=State.DELIVERED)),
            error=Subquery(failed.values("last_error")[:1]),
        ),
        "api_url": request.build_absolute_uri(reverse("verdicts")),
    }
    return render(request, "seller_orders/software.html", context)


@administrators_only
@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    token = get_object_or_404(ApiToken, pk=pk)
    tokens.revoke(token, user=signed_in(request))
    messages.success(request, f"The token of {token} no longer works.")
    return redirect("shipping-software")


@administrators_only
@require_POST
def try_webhook(request: HttpRequest, pk: int) -> HttpResponse:
    webhook = get_object_or_404(Webhook, pk=pk)
    with reporting(request):
        if error := webhooks.send_test(webhook):
            messages.error(request, f"{webhook} did not take the test. {error} Check its URL.")
        else:
            messages.success(request, f"{webhook} took the test.")
    return redirect("shipping-software")


@administrators_only
@require_POST
def remove_webhook(request: HttpRequest, pk: int) -> HttpResponse:
    webhook = get_object_or_404(Webhook, pk=pk)
    webhooks.remove(webhook, user=signed_in(request))
    messages.success(request, f"{webhook} will hear no more.")
    return redirect("shipping-software")
