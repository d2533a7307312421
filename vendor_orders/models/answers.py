from django.db import models
from django.utils import timezone

from sellerhub.db import ExactDecimalField
from sellerhub.outbox.models import Submission
from sellerhub.staff.models import User
from vendor_orders.models.lines import Line
from vendor_orders.terms import LineAnswer, Reason

_PARTS = list(vars(LineAnswer()))


class Answer(models.Model):
    """One line of a submission, or, without one, the line's draft."""

    line = models.ForeignKey(Line, models.PROTECT, related_name="answers")
    submission = models.ForeignKey(Submission, models.CASCADE, null=True, blank=True)
    accepted = models.PositiveIntegerField(default=0)
    accepted_on = models.DateField(null=True, blank=True)
    backordered = models.PositiveIntegerField(default=0)
    backordered_on = models.DateField(null=True, blank=True, db_index=True)
    rejected = models.PositiveIntegerField(default=0)
    reason = models.CharField(max_length=32, choices=Reason, blank=True)
    cost = ExactDecimalField(null=True, blank=True)
    eaches_per_unit = models.PositiveIntegerField(
        null=True, blank=True, help_text="As it was then: Amazon may change the case size."
    )
    is_proposal = models.BooleanField(
        default=False, help_text="A draft that `acknowledge` proposed. Any other draft is pinned."
    )
    saved_by = models.ForeignKey(User, models.SET_NULL, null=True, blank=True)
    saved_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["submission", "line"], name="one_answer_per_line"),
            models.UniqueConstraint(
                fields=["line"], condition=models.Q(submission=None), name="one_draft_per_line"
            ),
        ]

    def __str__(self) -> str:
        return f"Answer {self.pk}"

    @property
    def values(self) -> LineAnswer:
        return LineAnswer(**{name: getattr(self, name) for name in _PARTS})

    def eaches(self, amount: int) -> int | None:
        return amount * self.eaches_per_unit if self.eaches_per_unit else (None if amount else 0)
