"""Kibo tenants, and the receipts that keep their events from being stored twice."""

import re
from dataclasses import dataclass
from datetime import timedelta

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from kibo.payloads.signature import Refusal
from sellerhub import scope
from sellerhub.accounts.models import Account
from sellerhub.errors import Problem

# Refusals are counted until there has been none for this long.
REFUSAL_WINDOW = timedelta(days=1)
REFUSALS_TOLERATED = 1


@dataclass(frozen=True, kw_only=True)
class Context:
    """Kibo's API context: the site and catalogs that a call is about. A site's host implies it."""

    site_id: str = ""
    catalog_id: str = ""
    master_catalog_id: str = ""

    @property
    def headers(self) -> dict[str, str]:
        ids = {
            "x-vol-site": self.site_id,
            "x-vol-catalog": self.catalog_id,
            "x-vol-master-catalog": self.master_catalog_id,
        }
        return {name: value for name, value in ids.items() if value}


@scope.by("account")
class Tenant(models.Model):
    """The Kibo settings and delivery state of an account of the kind "kibo"."""

    account = models.OneToOneField(Account, models.CASCADE, related_name="kibo_tenant")
    sealed_application_key = models.TextField(blank=True, editable=False)
    sealed_secret = models.TextField(editable=False)
    api_url = models.TextField("API address", blank=True, help_text="Without one it only receives.")
    auth_url = models.TextField("token address", blank=True)
    # Kibo's API context, for an API address that names no site.
    site_id = models.CharField(max_length=10, blank=True)
    catalog_id = models.CharField(max_length=10, blank=True)
    master_catalog_id = models.CharField(max_length=10, blank=True)

    last_delivery_at = models.DateTimeField(null=True, blank=True)
    undelivered_since = models.DateTimeField(
        null=True, blank=True, help_text="When a pull found an event, with no delivery after it."
    )
    refusals = models.PositiveBigIntegerField(default=0)
    last_refusal = models.CharField(max_length=16, choices=Refusal, blank=True)
    last_refusal_at = models.DateTimeField(null=True, blank=True)
    throttled_since = models.DateTimeField(null=True, blank=True)
    throttled_until = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return self.account.name

    @classmethod
    def of(cls, account: Account) -> "Tenant":
        if tenant := cls.objects.select_related("account").filter(account=account).first():
            return tenant
        raise Problem(f"{account} has no Kibo credentials: add it as a tenant on Connections.")

    @property
    def row(self) -> models.QuerySet["Tenant"]:
        """This tenant as a queryset, to update some columns while other processes update others."""
        return Tenant.objects.filter(pk=self.pk)

    @property
    def webhook_address(self) -> str:
        """The URL that Kibo delivers to. It is only a path until SELLERHUB_URL is set."""
        return settings.PUBLIC_URL + reverse("kibo-webhook", args=[self.account.name])

    @property
    def context(self) -> Context:
        return Context(
            site_id=self.site_id,
            catalog_id=self.catalog_id,
            master_catalog_id=self.master_catalog_id,
        )

    @property
    def lacks_context(self) -> bool:
        """Whether the API address is a tenant-only host, and an id that it needs is missing."""
        is_tenant_only = bool(re.match(r"https://t\d+\.", self.api_url))
        return is_tenant_only and not (self.site_id and self.catalog_id and self.master_catalog_id)

    @property
    def uses_api(self) -> bool:
        """Whether SellerHub calls Kibo for this tenant, rather than only receiving its events."""
        return bool(self.api_url) and self.account.active

    @property
    def is_throttled(self) -> bool:
        return self.throttled_until is not None and self.throttled_until > timezone.now()

    @property
    def has_repeated_refusals(self) -> bool:
        last = self.last_refusal_at
        is_recent = last is not None and timezone.now() - last < REFUSAL_WINDOW
        return is_recent and self.refusals > REFUSALS_TOLERATED


@scope.by("tenant")
class Receipt(models.Model):
    """Records that an event is stored, under a key that all spellings of its id share."""

    tenant = models.ForeignKey(Tenant, models.CASCADE)
    identity = models.CharField(max_length=64)
    received_at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["identity", "tenant"], name="one_receipt_per_event")
        ]

    def __str__(self) -> str:
        return self.identity
