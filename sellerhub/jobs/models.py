"""The stored state of each job."""

from django.db import models
from django.utils import timezone

from sellerhub import scope
from sellerhub.accounts.models import Account


@scope.where(lambda ids: models.Q(account__in=ids) | models.Q(account=None))
class JobState(models.Model):
    """The lease, cursor and last result of one job, for one account or for the installation."""

    job = models.CharField(max_length=64)
    account = models.ForeignKey(Account, models.CASCADE, null=True, blank=True)
    due_at = models.DateTimeField(default=timezone.now)
    queued_until = models.DateTimeField(null=True, blank=True)
    token = models.CharField(max_length=32, blank=True)
    holder = models.CharField(max_length=128, blank=True, help_text="The process with the lease.")
    leased_until = models.DateTimeField(null=True, blank=True)
    cursor = models.JSONField(default=dict, blank=True)
    place = models.JSONField(
        default=dict, blank=True, help_text="Where in a listing the job was when it last stopped."
    )
    last_success_at = models.DateTimeField(null=True, blank=True)
    by_sync = models.BooleanField(default=False, help_text="The last run came from `sync`.")
    last_error = models.TextField(blank=True)
    failures = models.PositiveIntegerField(default=0, help_text="Since the last success.")
    needs_person = models.BooleanField(default=False)
    holds_up = models.CharField(
        max_length=64, blank=True, help_text="The job that waits for this one, after a restore."
    )
    holds_up_until = models.DateTimeField(
        null=True, blank=True, help_text="Only a run that starts after this time ends the wait."
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["job", "account"], name="one_state_per_account"),
            models.UniqueConstraint(
                fields=["job"], condition=models.Q(account=None), name="one_state_without_account"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.job} for {self.account}" if self.account else self.job
