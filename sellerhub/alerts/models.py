"""Alerts, the channels that they are sent to, and the queued messages."""

from typing import Self

from django.db import models
from django.utils import timezone

from sellerhub import scope
from sellerhub.accounts import vault
from sellerhub.accounts.models import Account
from sellerhub.alerts.kinds import kind_of
from sellerhub.staff.account_limits import LimitedToAccounts
from sellerhub.staff.models import validate_zone
from sellerhub.subjects import AboutSubject, Subject, SubjectQuerySet

_OPEN = models.Q(closed_at=None)


class AlertQuerySet(SubjectQuerySet):
    def open(self) -> Self:
        return self.filter(_OPEN)

    def awake(self) -> Self:
        """The open alerts that are not snoozed, which Today and the counts show."""
        return self.open().exclude(snoozed_until__gt=timezone.now())

    def snoozed(self) -> Self:
        return self.open().filter(snoozed_until__gt=timezone.now())


@scope.by("account")
class Alert(AboutSubject):
    account = models.ForeignKey(Account, models.CASCADE, null=True, blank=True, db_index=False)
    kind = models.CharField(max_length=32)
    text = models.TextField()
    link = models.TextField(help_text="The page where it is resolved.")
    due_at = models.DateTimeField(null=True, blank=True)
    opened_at = models.DateTimeField(default=timezone.now)
    closed_at = models.DateTimeField(null=True, blank=True)
    snoozed_until = models.DateTimeField(null=True, blank=True)

    objects = AlertQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["kind", "subject_key", "subject_kind", "account"],
                condition=_OPEN,
                name="one_open_alert",
            ),
            models.UniqueConstraint(
                fields=["kind", "subject_key", "subject_kind"],
                condition=_OPEN & models.Q(account=None),
                name="one_open_alert_without_account",
            ),
        ]

    def __str__(self) -> str:
        return self.text

    @property
    def can_be_dismissed(self) -> bool:
        return bool(kind_of(self.kind).dismiss) and not self.closed_at

    @property
    def can_be_snoozed(self) -> bool:
        return not kind_of(self.kind).urgent and not self.closed_at

    @property
    def is_snoozed(self) -> bool:
        until = self.snoozed_until
        return until is not None and until > timezone.now() and not self.closed_at


@scope.exempt("It holds for every account.")
class SwitchedOff(models.Model):
    """An optional kind of alert that an administrator has switched off."""

    kind = models.CharField(max_length=32, unique=True)

    class Meta:
        verbose_name = "switched-off kind"

    def __str__(self) -> str:
        return kind_of(self.kind).label


@scope.exempt("It holds for every account.")
class SwitchedOn(models.Model):
    """A kind of alert that is off by default, and that an administrator has switched on."""

    kind = models.CharField(max_length=32, unique=True)

    class Meta:
        verbose_name = "switched-on kind"

    def __str__(self) -> str:
        return kind_of(self.kind).label


@scope.exempt("Anyone's action may raise an alert for it. Only administrators are shown it.")
class Target(LimitedToAccounts):
    """An alert channel: a mailbox, a chat channel, or any other service that Apprise supports."""

    name = models.CharField(max_length=100, unique=True, help_text="Such as “Warehouse channel”.")
    sealed_url = models.TextField(editable=False)
    service = models.CharField(max_length=100, editable=False)
    kinds = models.JSONField(default=list, blank=True)
    active = models.BooleanField(default=True)
    last_sent_at = models.DateTimeField(null=True, editable=False)
    last_error = models.TextField(blank=True, editable=False)
    failures = models.PositiveIntegerField(default=0, editable=False)
    retry_at = models.DateTimeField(null=True, editable=False)

    class Meta:
        ordering = ["name"]
        verbose_name = "alert channel"

    def __str__(self) -> str:
        return self.name

    @property
    def subject(self) -> Subject:
        return Subject(None, "target", str(self.pk))

    def url_or_empty(self) -> str:
        """Return the channel's URL, or "" if it cannot be decrypted.

        After the key is lost, the channel's page must still open so that the URL can be entered
        again.
        """
        try:
            return vault.unseal(self.sealed_url)
        except vault.CannotDecrypt:
            return ""

    def wants(self, kind: str) -> bool:
        return not self.kinds or kind in self.kinds

    @property
    def kinds_in_words(self) -> str:
        return "; ".join(kind_of(name).label for name in self.kinds) or "Every alert"


@scope.unowned
class DailySummary(models.Model):
    """When a channel gets the daily summary, and the latest one that was made for it."""

    target = models.OneToOneField(
        Target, models.CASCADE, related_name="summary", verbose_name="channel"
    )
    at = models.TimeField(null=True, blank=True, help_text="Empty while it is switched off.")
    zone = models.CharField("time zone", max_length=64, validators=[validate_zone])
    day = models.DateField(help_text="The last local day that needs no further summary.")
    since = models.DateTimeField(null=True, blank=True, help_text="The start of what it covers.")
    until = models.DateTimeField(null=True, blank=True, help_text="When it was made.")
    text = models.TextField(blank=True)

    class Meta:
        verbose_name_plural = "daily summaries"

    def __str__(self) -> str:
        return f"Daily summary for {self.target}"


@scope.by("alert")
class Message(models.Model):
    """The delivery to one channel of one alert or, with no alert, of its latest daily summary."""

    alert = models.ForeignKey(Alert, models.CASCADE, null=True, blank=True)
    target = models.ForeignKey(Target, models.CASCADE, verbose_name="channel")
    sent_at = models.DateTimeField(
        null=True, blank=True, db_index=True, help_text="When it first reached a recipient."
    )
    missed = models.TextField(
        blank=True, db_index=True, help_text="The recipients that its last try did not reach."
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["alert", "target"], name="one_message_per_opening")
        ]

    def __str__(self) -> str:
        return f"Message {self.pk}"
