"""Adding an account, or giving an existing one new credentials."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.db import transaction
from django.dispatch import Signal
from django.utils import timezone

from sellerhub.accounts import clients, vault
from sellerhub.accounts.models import Account, Application
from sellerhub.errors import Problem
from sellerhub.spapi import errors
from sellerhub.spapi.tokens import Credentials
from sellerhub.staff import audit
from sellerhub.staff.models import User

# Sent with `account` after the commit, so that apps can process what was waiting for that account.
account_saved = Signal()


@dataclass(frozen=True)
class Enrolled:
    account: Account
    is_new: bool
    warnings: list[str]
    unchecked: str = ""  # a warning that a new seller id could not be checked with Amazon


def enrol(
    *,
    name: str,
    kind: str,
    region: str,
    partner_id: str = "",
    sandbox: bool = False,
    credentials: Credentials | None,
    corrects_partner_id: bool = False,
    user: User | None = None,
    when_added: Callable[[Account], None] | None = None,
) -> Enrolled:
    """Add an account, or update the one that has this name.

    Nothing is stored if Amazon refuses the credentials. A new account with no credentials is
    offline. `when_added` runs for a new account, before any job can see it.
    """
    account = _find_or_build(name.strip(), kind, region, sandbox)
    earlier_id = account.partner_id
    _set_partner_id(account, partner_id.strip(), may_differ=corrects_partner_id)
    _validate(account)
    is_new = account.pk is None
    warnings = _check_credentials(credentials, account) if credentials else []
    if credentials and (duplicate := _account_with_token(credentials.refresh_token, account)):
        warnings.append(
            f"{duplicate} has the same refresh token, so both are one account at Amazon and every "
            "order would show twice: pause one of them on Connections."
        )
    if kind == Account.Kind.SELLER and not account.partner_id:
        warnings.append(
            f"{account} has no seller id, so its notifications may wait as unmatched: "
            "run add_account again with --partner-id."
        )
    with transaction.atomic():
        if credentials:
            account.application = save_secret(credentials.client_id, credentials.client_secret)
            account.sealed_refresh_token = vault.seal(credentials.refresh_token)
            account.access_problem = ""
        account.save()
        text = f"{'Added' if is_new else 'Updated'} the account {account}."
        audit.record(user=user, subject=account.subject, action="account_saved", text=text)
        if is_new and when_added:
            when_added(account)
    account_saved.send(Account, account=account)
    unchecked = ""
    if credentials and kind == Account.Kind.SELLER and account.partner_id != earlier_id:
        unchecked = (
            f"The seller id {account.partner_id} was not checked with Amazon: compare it with the "
            "Merchant Token in Seller Central, because every cancellation is sent under it."
        )
    return Enrolled(account, is_new, warnings, unchecked)


def set_active(account: Account, active: bool, *, user: User) -> None:
    with transaction.atomic():
        account.active = active
        account.save(update_fields=["active"])
        text = f"{'Resumed' if active else 'Paused'} the account {account}."
        audit.record(user=user, subject=account.subject, action="account_saved", text=text)
    account_saved.send(Account, account=account)


def save_secret(client_id: str, secret: str) -> Application:
    application, _ = Application.objects.get_or_create(client_id=client_id)
    replace_secret(application, secret)
    application.save()
    return application


def replace_secret(application: Application, secret: str) -> None:
    """Give the app a new client secret, without saving. The same secret keeps its expiry date."""
    with suppress(vault.CannotDecrypt):
        if vault.unseal(application.sealed_secret) == secret:
            return
    if application.sealed_secret:
        application.secret_changed_at, application.secret_expires_at = timezone.now(), None
    application.sealed_secret, application.sealed_previous_secret = vault.seal(secret), ""


def _find_or_build(name: str, kind: str, region: str, sandbox: bool) -> Account:
    if not name.isprintable():
        raise Problem("The name holds a control character: type it again.")
    account = Account.objects.filter(name=name).first() or Account(
        name=name, kind=kind, region=region, sandbox=sandbox
    )
    if (account.kind, account.region, account.sandbox) != (kind, region, sandbox):
        what = f"{'sandbox ' if account.sandbox else ''}{account.kind} account"
        what += f" in {account.region}" if account.region else ""
        raise Problem(f"{name} already exists as a {what}: choose another name.")
    return account


def _set_partner_id(account: Account, partner_id: str, *, may_differ: bool) -> None:
    if not partner_id.isprintable():
        raise Problem("The partner id holds a control character: type it again.")
    if account.partner_id and partner_id not in ("", account.partner_id) and not may_differ:
        raise Problem(
            f"{account} already exists with partner id {account.partner_id}: "
            "choose another name, or correct the id on Connections."
        )
    account.partner_id = partner_id or account.partner_id


def _validate(account: Account) -> None:
    try:
        account.full_clean()
    except ValidationError as error:
        field, (message, *_) = next(iter(error.message_dict.items()))
        where = "" if field == "__all__" else f"{field.replace('_', ' ')}: "
        raise Problem(f"The account was not saved ({where}{message}): correct that.") from None


def _account_with_token(refresh_token: str, account: Account) -> Account | None:
    peers = Account.objects.connected().filter(kind=account.kind, region=account.region)
    for other in peers.filter(sandbox=account.sandbox).exclude(pk=account.pk):
        with suppress(vault.CannotDecrypt):
            if vault.unseal(other.sealed_refresh_token) == refresh_token:
                return other
    return None


def _check_credentials(credentials: Credentials, account: Account) -> list[str]:
    """Raise if Amazon refuses the credentials. Return a warning if it cannot be reached."""
    client = clients.client_with(credentials, account, deadline=clients.SHORT_DEADLINE_SECONDS)
    try:
        client.check_credentials()
    except errors.Unreachable as error:
        return [f"The credentials are saved unchecked. {error}"]
    return []
