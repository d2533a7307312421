"""The page on which administrators issue and revoke tokens."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from sellerhub.api import tokens
from sellerhub.api.forms import TokenForm
from sellerhub.api.models import Token
from sellerhub.staff import account_limits, shown_secrets
from sellerhub.staff.roles import administrators_only
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import posted


@administrators_only
def overview(request: HttpRequest) -> HttpResponse:
    """List and issue tokens. A secret is shown only in reply to its own form."""
    secret, form = "", TokenForm(posted(request))
    if form.is_valid():
        try:
            secret, form = issue_once(request, **form.cleaned_data), TokenForm()
        except shown_secrets.NoLongerShown as problem:
            messages.warning(request, str(problem))
            return redirect("api-tokens")
        account_limits.warn(request, tokens.valid(secret).get())
    context = {"secret": secret, "form": form, "tokens": tokens.listed()}
    return render(request, "api/tokens.html", context)


def issue_once(request: HttpRequest, **details: Any) -> str:
    """Issue a token and return its secret. A reload or a double click gets the same one."""
    return shown_secrets.make_once(
        request,
        lambda: tokens.issue(**details, user=signed_in(request)),
        still_works=lambda secret: tokens.valid(secret).exists(),
        what="Its token",
        remedy="For a new token, revoke the old one and issue another.",
    )


@administrators_only
@require_POST
def revoke(request: HttpRequest, pk: int, back: str = "api-tokens") -> HttpResponse:
    token = get_object_or_404(Token, pk=pk)
    tokens.revoke(token, user=signed_in(request))
    messages.success(request, f"The token of {token} no longer works.")
    return redirect(back)
