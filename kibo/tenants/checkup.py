"""Checks each tenant's credentials and deliveries, for the check-up and for Connections."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.urls import reverse

from kibo.api import errors, throttle
from kibo.models import Entity, Tenant
from kibo.payloads.signature import Refusal
from kibo.tenants import alerts, enrolment
from sellerhub.accounts import vault
from sellerhub.accounts.clients import SHORT_DEADLINE_SECONDS
from sellerhub.dashboard.checkup import FixableFinding, from_problem
from sellerhub.dashboard.registry import Finding
from sellerhub.errors import Problem
from sellerhub.ui import tags
from sellerhub.ui.words import count

_FIXES = {
    Refusal.UNSIGNED: "Check that no proxy removes the Date and x-vol-hmac-sha256 headers.",
    Refusal.WRONG: (
        "Copy the shared secret from Dev Center again, and check that no proxy changes the body "
        "or the Date header."
    ),
    Refusal.STALE: "Set this machine's clock right.",
}


@dataclass(frozen=True)
class _TenantRow:
    """One row of the tenants table on Connections."""

    tenant: Tenant
    problems: list[Finding]

    @property
    def badge(self) -> str:
        if not self.tenant.account.active:
            return tags.badge("Paused", "warn")
        if self.problems:
            return tags.badge("Needs a look", "warn")
        if not self.tenant.api_url:
            return tags.badge("Only receives")
        if self.tenant.is_throttled:
            return tags.badge("Rate limited", "warn")
        if self.tenant.last_delivery_at:
            return tags.badge("Delivering", "good")
        return tags.badge("Waiting", "busy")


def _tenants() -> list[Tenant]:
    return list(Tenant.objects.select_related("account").order_by("account__name"))


def connections() -> dict[str, Any]:
    """Return the context for the Kibo tenants on Connections."""
    return {
        "kibo_tenants": [
            _TenantRow(tenant, [*_context_problems(tenant), *_delivery_problems(tenant)])
            for tenant in _tenants()
        ],
        "kibo_has_public_url": bool(settings.PUBLIC_URL),
    }


def findings() -> Iterator[Finding]:
    """Check every tenant. This calls Kibo, to try the credentials."""
    for tenant in _tenants():
        yield _credentials(tenant)
        yield from _context_problems(tenant)
        yield from list(_delivery_problems(tenant)) or [_deliveries(tenant)]


def _page(tenant: Tenant) -> str:
    return reverse("change-kibo-tenant", args=[tenant.pk])


def _credentials(tenant: Tenant) -> Finding:
    try:
        vault.unseal(tenant.sealed_secret)
        if not tenant.uses_api:
            return Finding("ok", f"Kibo tenant {tenant} only receives events.")
        client = throttle.client_for(tenant, deadline=SHORT_DEADLINE_SECONDS)
        throttle.call(tenant, lambda: client.events({"pageSize": 1}))
    except errors.Throttled as throttled:
        text = f"Kibo tenant {tenant} was not checked. {throttled}"
        return Finding("warning", text, "Run the check-up again then.")
    except Problem as problem:
        return from_problem(f"Kibo tenant {tenant}", problem, whose=tenant, page=_page(tenant))
    return Finding("ok", f"Kibo accepts the credentials of {tenant}.")


def _context_problems(tenant: Tenant) -> Iterator[Finding]:
    """Warn of a missing API context, until a record has been read.

    After that, a refused read raises its own alert.
    """
    records = Entity.objects.filter(account=tenant.account)
    if tenant.uses_api and tenant.lacks_context and not records.exclude(read_at=None).exists():
        text = f"Kibo tenant {tenant}: {enrolment.NO_CONTEXT}"
        yield FixableFinding("warning", text, enrolment.GIVE_CONTEXT, _page(tenant))


def _delivery_problems(tenant: Tenant) -> Iterator[Finding]:
    if tenant.has_repeated_refusals and tenant.last_refusal_at:
        last, why = tenant.last_delivery_at, Refusal(tenant.last_refusal)
        has_recovered = last is not None and last > tenant.last_refusal_at
        text = (
            f"Kibo tenant {tenant}: {count(tenant.refusals, 'delivery', 'deliveries')} failed the "
            f"signature check. The last was refused because {why.label}."
        )
        if has_recovered:
            yield Finding("warning", f"{text} One has been accepted since.", _FIXES[why])
        else:
            yield FixableFinding("problem", text, _FIXES[why], _page(tenant))
    if alerts.deliveries_have_stopped(tenant):
        text = f"Kibo tenant {tenant} has events that were pulled, but never delivered."
        yield Finding("warning", text, _subscribe_advice(tenant))


def _deliveries(tenant: Tenant) -> Finding:
    if tenant.last_delivery_at:
        return Finding("ok", f"Kibo has delivered events for {tenant}.")
    return Finding(
        "warning", f"Kibo has delivered no event for {tenant} yet.", _subscribe_advice(tenant)
    )


def _subscribe_advice(tenant: Tenant) -> str:
    return f"Subscribe {tenant.webhook_address} to the application's events in Dev Center."
