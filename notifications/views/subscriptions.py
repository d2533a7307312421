"""The pages and actions for an account's subscriptions and destinations."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from notifications import catalogue
from notifications.catalogue.kinds import Kind
from notifications.checks import drift
from notifications.forms.subscriptions import DestinationForm, SubscriptionForm
from notifications.models import Subscription
from notifications.routing import (
    comparison,
    destinations,
    directives,
    high_volume,
    subscription_changes,
    subscriptions,
)
from notifications.views.accounts import amazon_account
from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.staff.roles import administrators_only
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import posted, showing_problems


def _back_to_account(account: Account) -> HttpResponse:
    """Update the account's alerts, and redirect to its page."""
    drift.check_account(account)
    return redirect("account", account.pk)


@administrators_only
def new_subscription(request: HttpRequest, pk: int) -> HttpResponse:
    account = amazon_account(pk)
    with showing_problems(request):
        kind = catalogue.subscribable(request.GET.get("type", ""), account.kind)
        return _subscription_form(request, account, kind, None)
    return _back_to_account(account)


def _subscription(pk: int) -> Subscription:
    return get_object_or_404(Subscription.objects.for_display(), pk=pk)


def _already_gone(request: HttpRequest, row: Subscription) -> HttpResponse:
    """Respond to a stale page: after Back, a second click, or a colleague's change."""
    text = f"That page was about a subscription to {row.type} that has been replaced or deleted."
    if request.method == "POST":
        messages.warning(request, f"{text} Nothing was changed.")
    else:
        messages.info(request, f"{text} These are the subscriptions now.")
    return redirect("account", row.account_id)


@administrators_only
def edit_subscription(request: HttpRequest, pk: int) -> HttpResponse:
    if not (row := _subscription(pk)).is_current:
        return _already_gone(request, row)
    return _subscription_form(request, row.account, catalogue.kind_of(row.type), row)


def _subscription_form(
    request: HttpRequest, account: Account, kind: Kind, old: Subscription | None
) -> HttpResponse:
    initial = {}
    if old:
        queue = old.destination.queue if old.destination else None
        initial = {**vars(directives.options_of(old.directive)), "queue": queue}
        initial["version"] = old.payload_version
    form = SubscriptionForm(posted(request), kind=kind, account=account, initial=initial)
    if form.is_valid():
        try:
            _save(request, form, account, old)
            messages.success(request, f"Amazon has the subscription to {kind.name}.")
            return _back_to_account(account)
        except Problem as problem:
            if old and not Subscription.objects.active().filter(pk=old.pk).exists():
                messages.error(request, str(problem))  # the subscription being edited is gone
                return _back_to_account(account)
            form.add_error(None, str(problem))
    context = {"form": form, "account": account, "kind": kind, "subscription": old}
    return render(request, "notifications/subscription.html", context)


def _save(
    request: HttpRequest, form: SubscriptionForm, account: Account, old: Subscription | None
) -> None:
    user, kind, version = signed_in(request), form.kind, form.cleaned_data["version"]
    destination = destinations.ensure(account, form.chosen_queue(), kind.transport, user=user)
    directive = directives.build(kind, form.options())
    may_exist_at_amazon = old and old.state != Subscription.State.LOST
    if old and old.state == Subscription.State.WANTED:  # editing a change that is still pending
        old = old.replaces
    if old and may_exist_at_amazon:
        subscription_changes.edit(old, destination, version=version, directive=directive, user=user)
    else:
        subscriptions.ensure(
            account, kind, destination, version=version, directive=directive, user=user
        )


@administrators_only
def delete_subscription(request: HttpRequest, pk: int) -> HttpResponse:
    if not (row := _subscription(pk)).is_current:
        return _already_gone(request, row)
    if request.method != "POST":
        context = {
            "subscription": row,
            "kind": catalogue.kind_of(row.type),
            "is_being_changed": subscription_changes.pending_changes(row).exists(),
        }
        return render(request, "notifications/unsubscribe.html", context)
    with showing_problems(request):
        subscription_changes.unsubscribe(row, user=signed_in(request))
        messages.success(request, f"The subscription to {row.type} is deleted.")
    return _back_to_account(row.account)


@administrators_only
@require_POST
def compare(request: HttpRequest, pk: int) -> HttpResponse:
    account = amazon_account(pk)
    with showing_problems(request):
        comparison.compare(account)
        drift.request_full_comparison(account)
        text = (
            "Compared with Amazon. Subscriptions made elsewhere to other types follow in a minute."
        )
        messages.success(request, text)
    return _back_to_account(account)


@administrators_only
@require_POST
def move(request: HttpRequest, pk: int) -> HttpResponse:
    account, user = amazon_account(pk), signed_in(request)
    with showing_problems(request):
        subscription_changes.move_to_order_change(account, user=user)
        messages.success(request, "Orders now arrive as ORDER_CHANGE.")
    return _back_to_account(account)


@administrators_only
@require_POST
def move_high_volume(request: HttpRequest, pk: int) -> HttpResponse:
    account = amazon_account(pk)
    with showing_problems(request):
        high_volume.move(account, user=signed_in(request))
        messages.success(request, f"High-volume types for {account} now go to a second queue.")
    return _back_to_account(account)


@administrators_only
@require_POST
def new_destination(request: HttpRequest, pk: int) -> HttpResponse:
    account, form = amazon_account(pk), DestinationForm(request.POST)
    with showing_problems(request):
        if not form.is_valid():
            raise Problem("That queue is no longer in use: choose another.")
        made = destinations.ensure(account, **form.cleaned_data, user=signed_in(request))
        messages.success(request, f"Amazon has the destination {made}.")
    return _back_to_account(account)


@administrators_only
@require_POST
def delete_destination(request: HttpRequest, pk: int, destination_pk: int) -> HttpResponse:
    account = amazon_account(pk)
    if not (row := destinations.of(account).filter(pk=destination_pk).first()):
        messages.warning(request, "That destination is already deleted.")
        return _back_to_account(account)
    with showing_problems(request):
        destinations.delete(row, user=signed_in(request))
        messages.success(request, f"The destination {row} is deleted. Its queue is untouched.")
    return _back_to_account(account)
