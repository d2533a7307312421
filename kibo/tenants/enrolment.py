"""Validates a tenant's settings, and adds or changes the tenant."""

import ipaddress
import re
from dataclasses import asdict, dataclass
from urllib.parse import urlsplit

from django.db import IntegrityError, transaction
from django.utils import timezone

from kibo.api import errors
from kibo.api.client import Access, Client
from kibo.entities import fetch_records
from kibo.events import pull_events
from kibo.models import Entity, Tenant
from sellerhub.accounts import vault
from sellerhub.accounts.clients import SHORT_DEADLINE_SECONDS
from sellerhub.accounts.enrolment import account_saved
from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.jobs.leases import wake
from sellerhub.staff import audit
from sellerhub.staff.models import User

EXAMPLE_URL = "https://t12345-s67890.sandbox.mozu.com"
NO_CONTEXT = "The API address names no site, so Kibo may refuse to give records."
GIVE_CONTEXT = (
    f"Use a site's address, like {EXAMPLE_URL}, or give the site, catalog and master catalog ids."
)
_HOST = re.compile(r"([a-z0-9_-]{1,63}\.)*[a-z0-9_-]{1,63}\.?|[0-9a-f:]+")


@dataclass(frozen=True)
class Enrolled:
    tenant: Tenant
    is_new: bool
    warnings: list[str]


def check_name(text: str) -> str:
    name = text.strip()
    if not re.fullmatch(r"\w[\w .-]{0,99}", name):
        raise Problem(
            "A tenant's name becomes part of its address: use up to 100 letters, digits, spaces, "
            "dots and hyphens, starting with a letter or digit."
        )
    if Account.objects.filter(name=name).exclude(kind=Account.Kind.KIBO).exists():
        raise Problem(f"{name} already exists as an Amazon account: choose another name.")
    return name


def check_secret(text: str, label: str) -> str:
    secret = text.strip()
    if not secret.isprintable():
        raise Problem(f"The {label} holds a character that Kibo's never do: copy it again.")
    return secret


def check_id(text: str) -> str:
    """Return a site's or catalog's id, which may be empty. Raises Problem if it is not a number."""
    if not re.fullmatch(r"[0-9]{0,10}", text := text.strip()):
        raise Problem("Kibo's id is a whole number of up to 10 digits, such as 67890.")
    return text


def check_url(text: str) -> str:
    """Return a Kibo address without its API path. A bare host is taken as HTTPS."""
    text = text.strip()
    if not text:
        return ""
    try:
        url = urlsplit(text if "://" in text else f"https://{text}")
        is_valid = url.port != 0 and bool(_HOST.fullmatch(url.hostname or ""))
    except ValueError:
        is_valid = False
    if not is_valid or not text.isprintable() or re.search(r"[@?#\\ ]", text):
        # The message does not repeat the address, which may hold a password.
        raise Problem(f"That is not the address of a Kibo host: write it like {EXAMPLE_URL}.")
    if url.scheme != "https" and not (url.scheme == "http" and _is_loopback(url.hostname or "")):
        raise Problem("The shared secret must not travel unencrypted: use an https:// address.")
    prefix = re.sub(r"/(api|admin)(/.*)?$", "", url.path, flags=re.IGNORECASE).rstrip("/")
    return f"{url.scheme}://{url.netloc.lower()}{prefix}"


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def find(name: str) -> Tenant | None:
    return Tenant.objects.select_related("account").filter(account__name=name).first()


def enrol(
    *, name: str, access: Access, active: bool | None = None, user: User | None = None
) -> Enrolled:
    """Add or update a tenant from validated values. If Kibo refuses them, nothing is stored."""
    warnings = _check_credentials(access) if active is not False else []
    try:
        with transaction.atomic():
            account, _ = Account.objects.get_or_create(name=name, kind=Account.Kind.KIBO)
            if active is not None:
                account.active = active
                account.save(update_fields=["active"])
            tenant, is_new = _save(account, access)
            calls = f"calls {access.api_url}" if tenant.uses_api else "only receives"
            text = f"{'Added' if is_new else 'Updated'} the Kibo tenant {account}, which {calls}."
            audit.record(user=user, subject=account.subject, action="account_saved", text=text)
    except IntegrityError:
        raise Problem(f"{name} was added by someone else just now: look at Connections.") from None
    # Retry the reads that failed under the old settings.
    waiting = Entity.objects.filter(account=account).exclude(read_problem="")
    waiting.update(read_due_at=timezone.now())
    account_saved.send(Account, account=account)
    wake(fetch_records.JOB, account.pk)
    wake(pull_events.JOB, account.pk)
    if tenant.lacks_context:
        warnings.append(f"{NO_CONTEXT} {GIVE_CONTEXT}")
    return Enrolled(tenant, is_new, warnings)


def _save(account: Account, access: Access) -> tuple[Tenant, bool]:
    return Tenant.objects.update_or_create(
        account=account,
        defaults={
            "sealed_application_key": vault.seal(access.application_key),
            "sealed_secret": vault.seal(access.secret),
            "api_url": access.api_url,
            "auth_url": access.auth_url,
            **asdict(access.context),
            "refusals": 0,
            "undelivered_since": None,
        },
    )


def _check_credentials(access: Access) -> list[str]:
    """Try the credentials, and return any warnings. Raises CredentialsRefused."""
    if not access.api_url:
        warnings = ["Without an API address, the token address is not used."]
        return warnings if access.auth_url else []
    try:
        Client(access, deadline=SHORT_DEADLINE_SECONDS).check_credentials()
    except (errors.Unreachable, errors.Throttled) as error:
        return [f"The credentials are saved unchecked. {error}"]
    return []
