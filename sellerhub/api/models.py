"""API tokens."""

from django.db import models
from django.utils import timezone

from sellerhub import scope
from sellerhub.staff.account_limits import LimitedToAccounts
from sellerhub.subjects import Subject


class Scope(models.TextChoices):
    """What a token may do."""

    READ = "read", "Read every export but the audit log"
    VERDICTS = "verdicts", "Ask whether an order may ship"
    STOCK = "stock", "Import stock levels"
    ACKNOWLEDGE = "acknowledge", "Acknowledge POs"
    SHIP = "ship", "Confirm shipments"


@scope.exempt("A token is checked before any limit is known, and only administrators list them.")
class Token(LimitedToAccounts):
    """A bearer token for the API. Only its hash is stored."""

    name = models.CharField(max_length=100, help_text="Who uses it, such as “Packing station 2”.")
    token_hash = models.CharField(max_length=64, unique=True, editable=False)
    scopes = models.JSONField(default=list)
    created_at = models.DateTimeField(default=timezone.now)
    used_at = models.DateTimeField(null=True, blank=True)
    revoked_at = models.DateTimeField(null=True, blank=True)
    counting_since = models.DateTimeField(
        default=timezone.now, help_text="The start of the minute that its rate limit is counting."
    )
    requests = models.PositiveIntegerField(default=0, help_text="How many it made in that minute.")

    class Meta:
        verbose_name = "API token"

    def __str__(self) -> str:
        return self.name

    @property
    def subject(self) -> Subject:
        return Subject(None, "token", str(self.pk))
