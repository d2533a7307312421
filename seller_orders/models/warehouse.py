"""The warehouse's own numbers for orders, and the record of its scans."""

from typing import Self

from django.db import models
from django.db.models import OuterRef, Subquery
from django.utils import timezone

from seller_orders.models.orders import Order
from sellerhub import scope
from sellerhub.db import KeyField
from sellerhub.staff.models import User

NO_SUCH_ORDER = (
    "SellerHub knows no order by this number. Scan the order id, or look in Seller Central."
)


class Verdict(models.TextChoices):
    """Scan's answer to whether a parcel may ship, least severe first."""

    OK = "ok", "OK"
    NOT_SURE = "not_sure", "NOT SURE"
    STOP = "stop", "STOP"

    @property
    def severity(self) -> int:
        return list(Verdict).index(self)

    @property
    def tone(self) -> str:
        return ("good", "warn", "act")[self.severity]


def _names_a_visible_order(_: scope.Ids) -> models.Exists:
    return models.Exists(Order.objects.filter(order_id=OuterRef("order_id")))


@scope.where(_names_a_visible_order)
class Alias(models.Model):
    """A tracking or warehouse number that stands for an order.

    It holds the order's id, not a foreign key: a label may be printed before the order is known.
    """

    code = KeyField(help_text="A tracking or warehouse number, in capitals and without spaces.")
    order_id = KeyField(db_index=True)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        verbose_name_plural = "aliases"
        constraints = [
            models.UniqueConstraint(fields=["code", "order_id"], name="one_row_per_order_alias")
        ]

    def __str__(self) -> str:
        return self.code


class ScanQuerySet(models.QuerySet["Scan"]):
    def let_through(self) -> Self:
        """Scans that did not say STOP, after which the order counts as packed."""
        return self.exclude(verdict=Verdict.STOP)

    def of_parcels(self) -> Self:
        """Scans that suggest a parcel exists: any from the scanner, and others unless STOP."""
        return self.filter(models.Q(via=Scan.Via.SCANNER) | ~models.Q(verdict=Verdict.STOP))


def _is_own_scan(ids: scope.Ids) -> models.Q:
    """A scan of an unknown number is seen with all the accounts of the limited person who made it.

    So packers find their own, and one client does not read another's tracking numbers. It
    stays when another account's order arrives, or its going would give that order away.
    """
    of_user = User.accounts.through.objects.filter(
        user=OuterRef("user"), user__sees_all_accounts=False
    )
    is_by_own = models.Exists(of_user) & ~models.Exists(of_user.exclude(account__in=ids))
    is_known = models.Exists(Order._base_manager.filter(order_id=OuterRef("order_id")))
    was_unknown = models.Q(~is_known) | models.Q(text=NO_SUCH_ORDER)
    return models.Q(was_unknown, is_by_own) | models.Q(_names_a_visible_order(ids))


@scope.where(_is_own_scan)
class Scan(models.Model):
    """One check of a code, from the scanner, a pasted list or the API."""

    class Via(models.TextChoices):
        SCANNER = "scanner"
        LIST = "list", "Pasted list"
        API = "api", "Shipping software"

    at = models.DateTimeField(default=timezone.now, db_index=True)
    code = KeyField(db_index=True)
    order_id = KeyField(blank=True, db_index=True)
    verdict = models.CharField(max_length=8, choices=Verdict)
    text = models.TextField()
    via = models.CharField(max_length=8, choices=Via)
    user = models.ForeignKey(User, models.SET_NULL, null=True, blank=True)
    actor = models.TextField(help_text="The user's or the token's name at the time.")

    objects = ScanQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.code}: {self.get_verdict_display()}"

    @property
    def tone(self) -> str:
        return Verdict(self.verdict).tone


def packed_at(order_id: str) -> Subquery:
    """Return a subquery for when the order in this field was last scanned without a STOP."""
    scans = Scan.objects.let_through().filter(order_id=OuterRef(order_id))
    return Subquery(scans.order_by("-at").values("at")[:1])
