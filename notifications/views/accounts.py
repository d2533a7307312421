"""An account's page, its credentials, and pausing it."""

from contextlib import suppress

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST, require_safe

from notifications import alerts, catalogue, connection_status
from notifications.checks import drift
from notifications.checks.subscriptions import judged
from notifications.forms.setup import CredentialsForm
from notifications.forms.subscriptions import DestinationForm
from notifications.models import Queue, Subscription
from notifications.routing import destinations, directives, subscription_changes
from sellerhub.accounts import enrolment, probing
from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.spapi import errors
from sellerhub.spapi.tokens import Credentials
from sellerhub.staff.roles import administrators_only
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import posted

# Amazon's own remedies send people to this very page.
_REMEDIES: dict[type[Problem], tuple[str, str]] = {
    errors.ClientRejected: (
        "client_secret",
        "copy both again. A secret that was rotated a moment ago can take a while to work",
    ),
    errors.SecretExpired: ("client_secret", "rotate it at Amazon, and paste the new one"),
    errors.GrantRejected: ("refresh_token", "copy it again, or authorise the app anew"),
}


def amazon_account(pk: int) -> Account:
    return get_object_or_404(Account.objects.at_amazon().select_related("application"), pk=pk)


@require_safe
def account_page(request: HttpRequest, pk: int) -> HttpResponse:
    account = amazon_account(pk)
    subscriptions = list(judged(account))
    taken = {row.type for row, _ in subscriptions if row.state == Subscription.State.ACTIVE}
    addable = [kind for kind in catalogue.offered_to(account.kind) if kind.name not in taken]
    context = {
        "account": account,
        # Changing a subscription or destination calls Amazon, which a paused account does not.
        "can_change": signed_in(request).is_superuser and account.is_connected,
        "standing": connection_status.of_accounts([account], with_routes=False)[0],
        "subscriptions": [
            (row, catalogue.kind_of(row.type), directives.in_words(row.directive), finding)
            for row, finding in subscriptions
        ],
        "destinations": destinations.of(account),
        "offered": list(catalogue.by_family(addable)),
        "assigned": Subscription.objects.assigned().filter(account=account).order_by("pk"),
        "has_outdated": bool(subscription_changes.outdated(account.pk)),
        "has_broken_route": any(finding.level == "problem" for _, finding in subscriptions),
        "has_queue": Queue.objects.filter(active=True).exists(),
        "destination_form": DestinationForm(),
    }
    return render(request, "notifications/account.html", context)


@administrators_only
@sensitive_post_parameters()
def credentials(request: HttpRequest, pk: int) -> HttpResponse:
    account = amazon_account(pk)
    form = CredentialsForm(posted(request), kind=account.kind, account=account)
    if form.is_valid() and connect(request, form, account.kind):
        alerts.refresh_alerts()
        drift.check_account(amazon_account(pk))
        return redirect("account", account.pk)
    context = {"form": form, "account": account, "kind": account.kind}
    return render(request, "notifications/credentials.html", context)


def connect(request: HttpRequest, form: CredentialsForm, kind: str) -> Account | None:
    """Save what Amazon accepts. Otherwise the form says why not."""
    try:
        return _connect(request, form, kind, form.credentials())
    except Problem as problem:
        unsaved = "Nothing was saved. Secrets are never shown, so paste them again."
        if isinstance(problem, errors.SpApiError) and type(problem) in _REMEDIES:
            field, remedy = _REMEDIES[type(problem)]
            form.add_error(field, f"{problem.cause}: {remedy}.")
            form.add_error(None, unsaved)
        else:
            form.add_error(None, f"{problem} {unsaved}")
        return None


def _connect(request: HttpRequest, form: CredentialsForm, kind: str, given: Credentials) -> Account:
    old, data = form.account, form.cleaned_data
    chosen, sandbox = (old.region, old.sandbox) if old else (data["region"], False)
    regions = [chosen] if old else dict.fromkeys([chosen, *Account.Region.values])
    region = probing.region_with_orders(given, regions, kind=kind, sandbox=sandbox)
    denied = f"Amazon does not show these credentials a {kind}'s orders: {probing.give_role(kind)}."
    if not (region or old or form.data.get("insist")):
        form.offer_to_insist()
        raise Problem(denied)
    enrolled = enrolment.enrol(
        name=old.name if old else data["name"],
        kind=kind,
        region=region or chosen,
        partner_id=data.get("partner_id", ""),
        corrects_partner_id=True,
        sandbox=sandbox,
        credentials=given,
        user=signed_in(request),
    )
    for warning in (warnings := enrolled.warnings + ([] if region else [denied])):
        messages.warning(request, warning)
    if not warnings:
        messages.success(request, _accepted(enrolled.account, chosen))
    if enrolled.unchecked:
        messages.info(request, enrolled.unchecked)
    return enrolled.account


def _accepted(account: Account, chosen_region: str) -> str:
    said = ["Amazon accepts the credentials."]
    if account.region != chosen_region:
        said.append(f"It has the account in {account.get_region_display()}, so that is its region.")
    if account.kind == Account.Kind.SELLER:
        with suppress(Problem):  # SellerHub works without knowing them
            probing.find_marketplaces(account)
            said.append(f"It sells in: {', '.join(account.countries) or 'nowhere yet'}.")
    return " ".join(said)


@administrators_only
@require_POST
def pause(request: HttpRequest, pk: int) -> HttpResponse:
    account = amazon_account(pk)
    enrolment.set_active(account, "resume" in request.POST, user=signed_in(request))
    if account.active:
        messages.success(request, f"SellerHub calls Amazon for {account} again.")
    return redirect("account", account.pk)
