"""Submissions (writes to Amazon), and each attempt at sending one."""

from collections.abc import Callable, Iterator, Sequence

from django.db import models, transaction
from django.utils import timezone

from sellerhub import scope
from sellerhub.accounts.models import Account
from sellerhub.bulk import batches
from sellerhub.db import KeyField
from sellerhub.outbox import states
from sellerhub.outbox.states import State
from sellerhub.staff.models import User
from sellerhub.subjects import AboutSubject, SubjectQuerySet

NO_PREVIOUS = 0  # not NULL, because a unique constraint allows any number of NULLs
# Functions to call in the transaction that moves submissions to a state. They are given the
# submissions as they were before the move.
ON_MOVE: dict[State, list[Callable[[Sequence["Submission"]], None]]] = {}


class SubmissionQuerySet(SubjectQuerySet):
    def move(self, state: State, **changes: object) -> int:
        """Move the rows to `state` where that transition is allowed, and return how many moved."""
        movable = self.filter(state__in=states.SOURCES[state])
        changes |= {"state": state, "changed_at": timezone.now()}
        if state not in ON_MOVE:
            return movable.update(**changes)
        with transaction.atomic(savepoint=False):
            if moved := list(movable.select_for_update()):
                movable.filter(pk__in=[one.pk for one in moved]).update(**changes)
                for call in ON_MOVE[state]:
                    call(moved)
        return len(moved)

    def read_gradually(self, at_once: int) -> Iterator["Submission"]:
        """These submissions in order, read a few at a time: a notice's payload can be megabytes."""
        for ids in batches(list(self.values_list("pk", flat=True)), at_once):
            yield from self.filter(pk__in=ids)

    def take_back(self, state: State, **changes: object) -> int:
        """Like `move`, for a request that was sent but that Amazon provably never processed."""
        assert state in states.AFTER_RECALL
        return self.filter(state__in=states.UNCONFIRMED).update(
            state=state, changed_at=timezone.now(), sent_at=None, **changes
        )


def has_successor() -> models.Exists:
    """Return a filter condition: a later submission about the same subject exists."""
    return models.Exists(
        Submission.objects.filter(
            account=models.OuterRef("account"),
            subject_kind=models.OuterRef("subject_kind"),
            subject_key=models.OuterRef("subject_key"),
            previous=models.OuterRef("pk"),
        )
    )


@scope.by("account")
class Submission(AboutSubject):
    """One write to Amazon about one subject, such as acknowledging a PO or cancelling an order."""

    account = models.ForeignKey(Account, models.PROTECT, db_index=False)
    kind = models.CharField(max_length=32)
    previous = models.BigIntegerField(help_text="The last submission that the person saw, or 0.")
    revision = models.PositiveIntegerField(help_text="The subject's revision that they saw.")
    summary = models.TextField()
    payload = models.JSONField()
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, blank=True)
    created_through = models.TextField(blank=True, help_text="The API token that asked for it.")
    created_at = models.DateTimeField(default=timezone.now)

    state = models.CharField(max_length=16, choices=State, default=State.PENDING, db_index=True)
    changed_at = models.DateTimeField(default=timezone.now)
    reason = models.TextField(blank=True)
    findings = models.JSONField(default=dict, blank=True, help_text="What is wrong, by line.")
    next_step_at = models.DateTimeField(default=timezone.now)
    alone = models.BooleanField(default=False, help_text="Its batch was refused as a whole.")
    baseline = models.JSONField(default=dict, blank=True, help_text="Amazon's record just before.")
    sent_at = models.DateTimeField(null=True, blank=True)
    reference = KeyField(blank=True, db_index=True, help_text="Amazon's id for the transaction.")
    read_back_at = models.DateTimeField(
        null=True, blank=True, help_text="When Amazon's record was last read for it."
    )
    dismissed_at = models.DateTimeField(null=True, blank=True)

    verified_with: object = None  # not stored: what its sender's `prepare` leaves for `verify`

    objects = SubmissionQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["created_at"], name="submission_by_time")]
        constraints = [
            models.UniqueConstraint(
                fields=["subject_key", "subject_kind", "account", "previous"],
                name="one_submission_follows_another",
            )
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.pk} for {self.subject_key}"

    @property
    def row(self) -> SubmissionQuerySet:
        """This submission as a queryset, for conditional updates."""
        return Submission.objects.filter(pk=self.pk)

    @property
    def author(self) -> str:
        """The person or API token that asked for it, or "" if SellerHub made it by itself."""
        return str(self.created_by or self.created_through)

    @property
    def tone(self) -> str:
        return states.TONES.get(self.state, "")

    @property
    def advice(self) -> str:
        return states.ADVICE[self.state]

    @property
    def can_be_dismissed(self) -> bool:
        has_failed = self.state in (*states.IN_DOUBT, *states.VOID)
        return has_failed and not self.dismissed_at


@scope.by("submission")
class Attempt(models.Model):
    """One request that carried a submission, and Amazon's reply."""

    submission = models.ForeignKey(Submission, models.CASCADE, related_name="attempts")
    at = models.DateTimeField(default=timezone.now)
    status = models.PositiveSmallIntegerField("HTTP status", null=True, blank=True)
    request_id = KeyField(blank=True, db_index=True)
    outcome = models.TextField(default="No reply was recorded.")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Attempt of {self.at:%Y-%m-%d %H:%M:%S}"
