"""Stock pools, and which vendor accounts draw on each."""

from datetime import timedelta
from decimal import Decimal
from urllib.parse import urlencode

from django.core.exceptions import PermissionDenied
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from sellerhub import scope
from sellerhub.accounts.models import Account
from sellerhub.subjects import Subject

MAIN = "main"


class SharingRule(models.TextChoices):
    """How a product's stock is shared out when it does not cover every line."""

    EARLIEST = "earliest", "Earliest window first"
    FAIR = "fair", "Fair share"
    VALUE = "value", "Highest value first"


class PoolQuerySet(models.QuerySet["Pool"]):
    def named(self, name: str = MAIN) -> "Pool":
        return self.get_or_create(name=name)[0]

    @scope.everything()
    def of(self, account: Account) -> "Pool":
        return self.filter(membership__account=account).first() or self.named()

    def in_use(self) -> list["Pool"]:
        """The pools that at least one vendor account draws on."""
        vendors = Account.objects.vendors()
        names = {name or MAIN for name in vendors.values_list("membership__pool__name", flat=True)}
        return [self.named(name) for name in sorted(names)]


def _is_drawn_on(ids: scope.Ids) -> models.Q:
    """Match the pools that one of these accounts draws on."""
    in_main = Account.objects.filter(pk__in=ids, kind=Account.Kind.VENDOR, membership=None)
    return models.Q(membership__account__in=ids) | models.Q(models.Exists(in_main), name=MAIN)


def shared_with_others(ids: scope.Ids) -> models.QuerySet["Pool"]:
    """The pools that some account other than these draws on."""
    others = Account._base_manager.filter(kind=Account.Kind.VENDOR).exclude(pk__in=ids)
    in_main = models.Q(models.Exists(others.filter(membership=None)), name=MAIN)
    return Pool._base_manager.filter(models.Q(membership__account__in=others) | in_main)


@scope.where(_is_drawn_on)
class Pool(models.Model):
    """Stock that several vendor accounts share, so that no two promise the same units."""

    name = models.CharField(max_length=100, unique=True)
    rule = models.CharField(
        "when stock is short", max_length=16, choices=SharingRule, default=SharingRule.EARLIEST
    )
    minimum_value = models.PositiveIntegerField(
        "minimum value per ship-to",
        default=0,
        help_text="In the PO's currency. A ship-to that would get less is proposed for rejection, "
        "and its units go to others. 0 turns this off.",
    )
    price_tolerance = models.DecimalField(
        "price tolerance, in percent",
        max_digits=5,
        decimal_places=2,
        default=Decimal(1),
        validators=[MinValueValidator(0)],
        help_text="A line whose cost is further than this from the agreed price waits for you.",
    )
    fresh_hours = models.PositiveSmallIntegerField(
        "hours for which a stock level is fresh",
        default=24,
        validators=[MinValueValidator(1), MaxValueValidator(720)],
        help_text="An older one is flagged before sending, and is never used unattended.",
    )
    auto_acknowledge = models.BooleanField(
        "acknowledge POs automatically",
        default=False,
        help_text="Every minute, new POs that fresh stock covers in full are sent to Amazon with "
        "no review. That cannot be taken back. All others wait for you.",
    )
    version = models.PositiveBigIntegerField(
        default=0, editable=False, help_text="Rises whenever its stock is changed or promised."
    )

    objects = PoolQuerySet.as_manager()

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def subject(self) -> Subject:
        return Subject(None, "pool", self.name)

    @property
    def fresh_for(self) -> timedelta:
        return timedelta(hours=self.fresh_hours)

    @property
    def accounts(self) -> models.QuerySet[Account]:
        members = models.Q(membership__pool=self)
        if self.name == MAIN:
            members |= models.Q(membership=None)
        return Account.objects.filter(members, kind=Account.Kind.VENDOR)

    @property
    def is_fully_visible(self) -> bool:
        """Whether all its accounts are in scope, as they must be to change it or its stock."""
        ids = scope.visible()
        if ids is None:
            return True
        return self.accounts.exists() and not shared_with_others(ids).filter(pk=self.pk).exists()

    def require_fully_visible(self) -> None:
        if not self.is_fully_visible:
            raise PermissionDenied(
                f"Other accounts share the pool {self}. Changing its stock, products or settings "
                "takes access to all of them."
            )

    def url(self, route: str, **query: object) -> str:
        """The URL of a page for this pool. The main pool needs no parameter."""
        named = query if self.name == MAIN else {"pool": self.name, **query}
        return f"{reverse(route)}?{urlencode(named)}" if named else reverse(route)

    def lock(self) -> None:
        """Lock the pool, to promise or change its stock. Take this before the lock on any PO."""
        self.refresh_from_db(from_queryset=Pool.objects.select_for_update())
        self.version += 1
        self.save(update_fields=["version"])


@scope.by("account")
class Membership(models.Model):
    """Puts a vendor account in a pool. An account without one draws on the main pool."""

    account = models.OneToOneField(Account, models.CASCADE)
    pool = models.ForeignKey(Pool, models.CASCADE)

    def __str__(self) -> str:
        return f"{self.account} draws on {self.pool}"
