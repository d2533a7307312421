"""Accounts, the Amazon apps that they have authorised, and rate-limit buckets."""

from typing import Self

from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone

from sellerhub import scope
from sellerhub.db import KeyField
from sellerhub.errors import Problem
from sellerhub.spapi.regions import MARKETPLACES
from sellerhub.subjects import Subject
from sellerhub.text import clean

AMAZON_KINDS = ("seller", "vendor")


def partner_key(partner_id: str) -> str:
    """Normalise a seller id, so that all the ways Amazon writes it compare equal."""
    return partner_id.upper().removeprefix("AMZN1.MERCHANT.O.")


@scope.where(lambda ids: models.Q(account__in=ids))
class Application(models.Model):
    """An app registered with Amazon. Several accounts may have authorised the same one."""

    client_id = KeyField(unique=True)
    sealed_secret = models.TextField(editable=False)
    sealed_previous_secret = models.TextField(blank=True, editable=False)
    secret_changed_at = models.DateTimeField(null=True, editable=False)
    secret_expires_at = models.DateTimeField(null=True, blank=True)
    created_at = models.DateTimeField(default=timezone.now, editable=False)

    def __str__(self) -> str:
        return self.client_id


class AccountQuerySet(models.QuerySet["Account"]):
    def connected(self) -> Self:
        """The accounts that jobs run for: active, and with credentials or a Kibo tenant."""
        reachable = models.Q(application__isnull=False) | models.Q(kind=Account.Kind.KIBO)
        return self.filter(reachable, active=True).select_related("application")

    def at_amazon(self) -> Self:
        return self.filter(kind__in=AMAZON_KINDS)

    def vendors(self) -> Self:
        return self.filter(kind=Account.Kind.VENDOR)

    def lock(self, pk: int) -> None:
        """Make other writers for this account wait until the transaction ends."""
        self.select_for_update(no_key=True).get(pk=pk)

    def vendor_named(self, name: str) -> "Account":
        if (account := self.named(name)).kind != Account.Kind.VENDOR:
            raise Problem(f"{account} is not a vendor account: name one that is.")
        return account

    def named(self, name: str) -> "Account":
        if account := self.filter(name=clean(name)).first():
            return account
        known = ", ".join(self.values_list("name", flat=True))
        remedy = f"use one of {known}, or add it" if known else "add it"
        raise Problem(f"There is no account named {name!r}: {remedy} with add_account.")


@scope.by("id")
class Account(models.Model):
    """A seller or vendor account in one Amazon region, or a Kibo tenant."""

    class Kind(models.TextChoices):
        SELLER = "seller"
        VENDOR = "vendor"
        KIBO = "kibo", "Kibo tenant"

    class Region(models.TextChoices):
        NA = "na", "North America"
        EU = "eu", "Europe"
        FE = "fe", "Far East"

    name = models.CharField(max_length=100, unique=True)
    kind = models.CharField(max_length=16, choices=Kind)
    region = models.CharField(max_length=8, choices=Region, blank=True)
    partner_id = KeyField(
        blank=True, help_text="A seller's merchant token. Notifications find the account by it."
    )
    marketplace_ids = models.JSONField(default=list, blank=True, editable=False)
    sandbox = models.BooleanField(default=False, help_text="Call Amazon's sandbox.")
    active = models.BooleanField(default=True, help_text="Untick to stop every call to Amazon.")
    application = models.ForeignKey(
        Application,
        models.PROTECT,
        null=True,
        blank=True,
        help_text="Without one the account is offline, and is fed from files.",
    )
    sealed_refresh_token = models.TextField(blank=True, editable=False)
    # Why the last check of its credentials failed. This is stored because jobs can keep succeeding
    # for an hour on an old access token.
    access_problem = models.TextField(blank=True, editable=False)
    created_at = models.DateTimeField(default=timezone.now, editable=False)

    objects = AccountQuerySet.as_manager()

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(
                fields=["partner_id", "kind", "region", "sandbox"],
                condition=~models.Q(partner_id=""),
                name="one_account_per_partner_and_region",
                violation_error_message="Another account has this partner id in this region.",
            ),
            models.CheckConstraint(
                condition=~models.Q(kind__in=AMAZON_KINDS, region=""),
                name="amazon_account_has_region",
                violation_error_message="An Amazon account needs a region.",
            ),
        ]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        peers = Account.objects.filter(kind=self.kind, region=self.region, sandbox=self.sandbox)
        for other in peers.exclude(pk=self.pk).exclude(partner_id=""):
            if partner_key(other.partner_id) == partner_key(self.partner_id):
                raise ValidationError(f"{other} has this partner id in this region.")

    @property
    def subject(self) -> Subject:
        return Subject(self.pk, "account", str(self.pk))

    @property
    def countries(self) -> list[str]:
        return [MARKETPLACES[one].country for one in self.marketplace_ids if one in MARKETPLACES]

    @property
    def is_connected(self) -> bool:
        return self.active and (self.application_id is not None or self.kind == self.Kind.KIBO)


@scope.exempt("No page shows it.")
class RateBucket(models.Model):
    """One operation's rate limit for one caller, shared by every process."""

    key = models.CharField(max_length=100, unique=True)
    full_at = models.FloatField(default=0, help_text="The Unix time at which it is full again.")

    def __str__(self) -> str:
        return self.key
