"""An account's page, its credentials, and pausing it."""

from contextlib import suppress
from dataclasses import dataclass, replace

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST, require_safe

from notifications import alerts, catalogue, connection_status
from notifications.catalogue.kinds import Kind
from notifications.checks import drift
from notifications.checks.subscriptions import crowding, with_findings
from notifications.forms.setup import CredentialsForm
from notifications.forms.subscriptions import DestinationForm
from notifications.models import Queue, Subscription
from notifications.routing import destinations, directives, subscription_changes
from sellerhub import scope
from sellerhub.accounts import enrolment, probing, questions
from sellerhub.accounts.models import Account
from sellerhub.dashboard.registry import Finding
from sellerhub.errors import Problem
from sellerhub.spapi import errors
from sellerhub.spapi.tokens import Credentials
from sellerhub.staff.roles import administrators_only
from sellerhub.staff.views import signed_in
from sellerhub.ui import tags
from sellerhub.ui.actions import posted

# These errors' usual advice is to open this very page, so the form gives its own.
_REMEDIES: dict[type[Problem], tuple[str, str]] = {
    errors.ClientRejected: (
        "client_secret",
        "copy both again. A secret that was rotated a moment ago can take a while to work",
    ),
    errors.SecretExpired: ("client_secret", "rotate it at Amazon, and paste the new one"),
    errors.GrantRejected: ("refresh_token", "copy it again, or authorise the app anew"),
}


@dataclass(frozen=True)
class _SubscriptionRow:
    """One row of the subscriptions table on an account's page."""

    subscription: Subscription
    finding: Finding

    @property
    def kind(self) -> Kind:
        return catalogue.kind_of(self.subscription.type)

    @property
    def filters(self) -> str:
        return directives.in_words(self.subscription.directive)

    @property
    def badge(self) -> str:
        if self.subscription.state != Subscription.State.ACTIVE:
            return tags.badge(self.subscription.get_state_display(), "act")
        if self.finding.level == "ok":
            return tags.badge("Points here", "good")
        return tags.badge("Needs a look", "warn")


def _description(account: Account) -> str:
    """Describe the account in a sentence, such as "Seller in Europe (DE), with the id A1"."""
    text = f"{account.get_kind_display()} in {account.get_region_display()}"
    if account.countries:
        text += f" ({', '.join(account.countries)})"
    if account.sandbox:
        text += ", in the sandbox"
    if account.partner_id:
        text += f", with the id {account.partner_id}"
    return f"{text}."


def amazon_account(pk: int) -> Account:
    """Return a seller or vendor account, or raise Http404."""
    return get_object_or_404(Account.objects.at_amazon().select_related("application"), pk=pk)


@require_safe
def account_page(request: HttpRequest, pk: int) -> HttpResponse:
    account = amazon_account(pk)
    subscriptions = list(with_findings(account))
    taken = {row.type for row, _ in subscriptions if row.state == Subscription.State.ACTIVE}
    addable = [kind for kind in catalogue.offered_to(account.kind) if kind.name not in taken]
    status = connection_status.of_accounts([account], with_routes=False)[0]
    if status.tone == "good" and any(finding.level == "problem" for _, finding in subscriptions):
        status = replace(status, label="Needs a look", tone="warn")
    context = {
        "account": account,
        "description": _description(account),
        # Changing a subscription or destination calls Amazon, which a paused account does not.
        "can_change": signed_in(request).is_superuser and account.is_connected,
        "status": status,
        "subscriptions": [_SubscriptionRow(row, finding) for row, finding in subscriptions],
        # They belong to the app, which other accounts may share.
        "destinations": destinations.of(account) if scope.sees_all() else [],
        "offered": list(catalogue.by_family(addable)),
        "assigned": Subscription.objects.assigned().filter(account=account).order_by("pk"),
        "has_outdated": bool(subscription_changes.outdated(account.pk)),
        "crowding": crowding(account),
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
    """Save the credentials if Amazon accepts them. Otherwise add the reason to the form."""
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
        when_added=questions.saver(form, signed_in(request)),
    )
    for warning in (warnings := enrolled.warnings + ([] if region else [denied])):
        messages.warning(request, warning)
    if not warnings:
        messages.success(request, _success_message(enrolled.account, chosen))
    if enrolled.unchecked:
        messages.info(request, enrolled.unchecked)
    return enrolled.account


def _success_message(account: Account, chosen_region: str) -> str:
    sentences = ["Amazon accepts the credentials."]
    if account.region != chosen_region:
        sentences.append(
            f"It has the account in {account.get_region_display()}, so that is its region."
        )
    if account.kind == Account.Kind.SELLER:
        with suppress(Problem):  # SellerHub works without knowing them
            probing.find_marketplaces(account)
            sentences.append(f"It sells in: {', '.join(account.countries) or 'nowhere yet'}.")
    return " ".join(sentences)


@administrators_only
@require_POST
def pause(request: HttpRequest, pk: int) -> HttpResponse:
    account = amazon_account(pk)
    enrolment.set_active(account, "resume" in request.POST, user=signed_in(request))
    if account.active:
        messages.success(request, f"SellerHub calls Amazon for {account} again.")
    return redirect("account", account.pk)
