"""The page that removes an account of any kind, or pauses one that cannot be removed."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from notifications import alerts
from notifications.routing.removal import is_subscribed
from sellerhub.accounts import enrolment, removal
from sellerhub.accounts.models import Account
from sellerhub.staff.roles import administrators_only
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import showing_problems


def _page_of(account: Account) -> str:
    if tenant := getattr(account, "kibo_tenant", None):
        return reverse("change-kibo-tenant", args=[tenant.pk])
    if account.kind == Account.Kind.KIBO:  # made in the admin, and never given credentials
        return reverse("connections")
    return reverse("account", args=[account.pk])


@administrators_only
def remove(request: HttpRequest, pk: int) -> HttpResponse:
    account, user = get_object_or_404(Account, pk=pk), signed_in(request)
    if "pause" in request.POST:
        enrolment.set_active(account, False, user=user)
        messages.success(request, f"{account} is paused.")
        return redirect(_page_of(account))
    if request.method == "POST":
        with showing_problems(request):
            removal.remove(account, user=user, keep_if=is_subscribed)
            alerts.refresh_alerts()
            messages.success(request, f"{account} is removed.")
            return redirect("connections")
    context = {
        "account": account,
        "page": _page_of(account),
        "history": removal.history(account),
        "is_subscribed": is_subscribed(account),
        "shares_app": account.application and account.application.account_set.count() > 1,
    }
    return render(request, "notifications/remove_account.html", context)
