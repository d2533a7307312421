"""The feeds and packages that belong to the outbox's cancels and shipment confirmations."""

from typing import Self

from django.db import models
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from seller_orders.models.orders import Order
from sellerhub import scope
from sellerhub.accounts.models import Account
from sellerhub.db import KeyField
from sellerhub.outbox import states
from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State
from sellerhub.spapi.feeds import FINISHED

CANCEL, SHIPMENT = "cancel", "shipment"  # the kinds of submission

_UNDER_WAY = Q(state__in=states.UNDER_WAY)
_IN_DOUBT = Q(state__in=states.IN_DOUBT)


@scope.by("account")
class Feed(models.Model):
    """One createFeed call. The row is written before the call, whose reply may be lost."""

    account = models.ForeignKey(Account, models.PROTECT)
    submissions = models.ManyToManyField(Submission, related_name="feeds")
    created_at = models.DateTimeField(default=timezone.now)
    feed_id = KeyField(blank=True, db_index=True)
    looked_for_at = models.DateTimeField(
        null=True, blank=True, help_text="The reply was lost, so its id comes from Amazon's list."
    )
    status = KeyField(blank=True)
    report_id = models.TextField(blank=True)
    failures = models.JSONField(null=True, blank=True, help_text="Null until the report is read.")
    doubt = models.TextField(blank=True, help_text="Why the report is inconclusive.")
    checked_by = models.CharField(max_length=32, blank=True, help_text="The run that last asked.")

    def __str__(self) -> str:
        return f"Feed {self.feed_id or 'without an id'}"

    @property
    def is_finished(self) -> bool:
        return self.status in FINISHED

    @property
    def is_id_uncertain(self) -> bool:
        """Whether its id was matched by creation time, so that it may be another tool's feed."""
        return self.looked_for_at is not None

    @property
    def never_started(self) -> bool:
        """Whether Amazon cancelled the feed before processing any of it."""
        return self.status == "CANCELLED" and not self.is_id_uncertain


def cancels() -> QuerySet[Submission]:
    return Submission.objects.filter(kind=CANCEL)


def cancels_in_flight() -> QuerySet[Submission]:
    """Return the cancels that may still take effect.

    One in doubt counts until its feed has finished and a person has dismissed its alert.
    """
    ended = Exists(Feed.objects.filter(submissions=OuterRef("pk"), status__in=FINISHED))
    return cancels().filter(_UNDER_WAY | (_IN_DOUBT & (Q(dismissed_at=None) | ~ended)))


def of_order(submissions: QuerySet[Submission], path: str = "") -> QuerySet[Submission]:
    """Filter submissions, for a subquery, to those about the outer row's order at `path`."""
    return submissions.filter(
        account=OuterRef(f"{path}account"), subject_key=OuterRef(f"{path}order_id")
    )


class PackageQuerySet(models.QuerySet["Package"]):
    def active(self) -> Self:
        """Packages that Amazon has, or may still receive."""
        return self.exclude(submission__state__in=[*states.VOID, State.SUPERSEDED])

    def in_flight(self) -> Self:
        """Packages that are being sent, or are in doubt and not dismissed."""
        in_flight = Submission.objects.filter(_UNDER_WAY | (_IN_DOUBT & Q(dismissed_at=None)))
        return self.filter(submission__in=in_flight)

    def not_failed(self) -> Self:
        """Packages that are confirmed or in flight."""
        awaited = Q(submission__state__in=states.IN_DOUBT, submission__dismissed_at=None)
        return self.filter(awaited | Q(submission__state__in=[*states.UNDER_WAY, State.CONFIRMED]))


@scope.by("order")
class Package(models.Model):
    """One attempt to confirm a parcel. A retry keeps the number, so Amazon counts it once."""

    order = models.ForeignKey(Order, models.CASCADE, related_name="packages")
    submission = models.OneToOneField(Submission, models.CASCADE, related_name="package")
    number = models.PositiveIntegerField()
    carrier = models.TextField()
    tracking = KeyField(db_index=True)
    quantities = models.JSONField(help_text="Units by item id.")

    objects = PackageQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.carrier} {self.tracking}"
