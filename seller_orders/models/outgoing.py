"""What the outbox's rows do not say about a cancel or a shipment."""

from typing import Self

from django.db import models
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from seller_orders.models.orders import Order
from sellerhub.accounts.models import Account
from sellerhub.db import KeyField
from sellerhub.outbox import states
from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State
from sellerhub.spapi.feeds import FINISHED

CANCEL, SHIPMENT = "cancel", "shipment"  # the kinds of submission

_UNDER_WAY = Q(state__in=states.UNDER_WAY)
_IN_DOUBT = Q(state__in=states.IN_DOUBT)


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
    doubt = models.TextField(blank=True, help_text="Why the report does not settle every order.")
    checked_by = models.CharField(max_length=32, blank=True, help_text="The run that last asked.")

    def __str__(self) -> str:
        return f"Feed {self.feed_id or 'without an id'}"

    @property
    def is_finished(self) -> bool:
        return self.status in FINISHED

    @property
    def is_a_guess(self) -> bool:
        """It was found by its time, so it may be another tool's."""
        return self.looked_for_at is not None

    @property
    def never_started(self) -> bool:
        return self.status == "CANCELLED" and not self.is_a_guess


def cancels() -> QuerySet[Submission]:
    return Submission.objects.filter(kind=CANCEL)


def cancels_in_flight() -> QuerySet[Submission]:
    """One in doubt counts until its feed has ended and a person has dismissed its alert."""
    ended = Exists(Feed.objects.filter(submissions=OuterRef("pk"), status__in=FINISHED))
    return cancels().filter(_UNDER_WAY | (_IN_DOUBT & (Q(dismissed_at=None) | ~ended)))


def of_order(submissions: QuerySet[Submission], path: str = "") -> QuerySet[Submission]:
    """For a subquery: those about the order at `path` of the outer row."""
    return submissions.filter(
        account=OuterRef(f"{path}account"), subject_key=OuterRef(f"{path}order_id")
    )


class PackageQuerySet(models.QuerySet["Package"]):
    def standing(self) -> Self:
        """Those that Amazon has, or may yet get."""
        return self.exclude(submission__state__in=[*states.VOID, State.SUPERSEDED])

    def in_flight(self) -> Self:
        unsettled = Submission.objects.filter(_UNDER_WAY | (_IN_DOUBT & Q(dismissed_at=None)))
        return self.filter(submission__in=unsettled)

    def not_failed(self) -> Self:
        """Those that Amazon has confirmed, or that nobody has given up on."""
        awaited = Q(submission__state__in=states.IN_DOUBT, submission__dismissed_at=None)
        return self.filter(awaited | Q(submission__state__in=[*states.UNDER_WAY, State.CONFIRMED]))


class Package(models.Model):
    """One try at confirming one parcel. A later try keeps the number, so Amazon counts it once."""

    order = models.ForeignKey(Order, models.CASCADE, related_name="packages")
    submission = models.OneToOneField(Submission, models.CASCADE, related_name="package")
    number = models.PositiveIntegerField()
    carrier = models.TextField()
    tracking = KeyField(db_index=True)
    quantities = models.JSONField(help_text="Units by item id.")

    objects = PackageQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.carrier} {self.tracking}"
