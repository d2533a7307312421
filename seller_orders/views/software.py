"""The page on which administrators connect shipping software."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from seller_orders.cases import hold_webhooks
from sellerhub.api import tokens
from sellerhub.api.forms import NameForm
from sellerhub.api.models import Scope
from sellerhub.api.views import issue_once
from sellerhub.errors import Problem
from sellerhub.staff import shown_secrets
from sellerhub.staff.roles import administrators_only
from sellerhub.webhooks.forms import AddressForm
from sellerhub.webhooks.views import add_once, with_progress

HOLDS = hold_webhooks.TOPIC.name


@administrators_only
def overview(request: HttpRequest) -> HttpResponse:
    """List and create tokens and webhooks. A secret is shown only in reply to its own form."""
    secret = ""
    token_form = NameForm(request.POST if "token-name" in request.POST else None)
    webhook_form = AddressForm(request.POST if "webhook-name" in request.POST else None)
    try:
        if token_form.is_valid():
            secret = issue_once(request, **token_form.cleaned_data, scopes=[Scope.VERDICTS])
            token_form = NameForm()
        elif webhook_form.is_valid():
            secret, webhook_form = add_once(request, webhook_form, events=[HOLDS]), AddressForm()
    except shown_secrets.NoLongerShown as problem:
        messages.warning(request, str(problem))
        return redirect("shipping-software")
    except Problem as problem:
        messages.error(request, str(problem))
    context = {
        "secret": secret,
        "token_form": token_form,
        "webhook_form": webhook_form,
        "tokens": [one for one in tokens.listed() if Scope.VERDICTS in one.scopes],
        "webhooks": [one for one in with_progress() if HOLDS in one.topics],
        "api_url": request.build_absolute_uri(reverse("verdicts")),
    }
    return render(request, "seller_orders/software.html", context)
