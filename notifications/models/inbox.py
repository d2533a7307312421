"""The inbox's models: stored notifications, and the keywords that they are searched by."""

from collections.abc import Mapping
from typing import Self

from django.db import connection, models
from django.db.models.functions import Coalesce
from django.urls import reverse
from django.utils import timezone

from sellerhub import bulk, scope
from sellerhub.accounts.models import Account
from sellerhub.db import CompressedField, KeyField
from sellerhub.indexes import Folded
from sellerhub.text import as_key
from sellerhub.ui import searching
from sellerhub.ui.filters import matching, spellings

HAPPENED = Coalesce("event_time", "received_at")

# This query skips through the index from one type to the next. DISTINCT would read every row.
_STORED_TYPES = """
    WITH RECURSIVE stored(name) AS (
        SELECT CAST('' AS TEXT)
        UNION ALL
        SELECT (SELECT CAST(MIN(type) AS TEXT) FROM {table} WHERE type > name)
        FROM stored WHERE name IS NOT NULL
    )
    SELECT (SELECT source FROM {table} WHERE type >= name ORDER BY type, id LIMIT 1), name
    FROM stored WHERE name <> ''
"""


def stored_types() -> list[tuple[str, str]]:
    """Return (source, type) for each type of message in the inbox."""
    with connection.cursor() as cursor:
        cursor.execute(_STORED_TYPES.format(table=Notification._meta.db_table))
        return list(cursor.fetchall())


def exact_match(text: str) -> models.Q:
    """Match the notifications that have this text as their id, their subject or a keyword."""
    rows = Notification.objects.values("pk")
    # A SKU with spaces is stored as several keywords, and its longest narrows the search most.
    longest_words = [_normalised(max(one.split(), key=len)) for one in spellings(text)]
    by_keyword = Keyword.objects.filter(text__in=longest_words)
    if len(text.split()) > 1:
        by_keyword = by_keyword.filter(matching(text, "notification__keywords"))
    return models.Q(
        pk__in=rows.filter(searching.exactly(text, "notification_id")).union(
            rows.filter(searching.in_any_case(text, "subject")),
            by_keyword.values("notification"),
            all=True,
        )
    )


def _normalised(text: str) -> str:
    return as_key(text.upper())


class NotificationQuerySet(models.QuerySet["Notification"]):
    def search(self, text: str) -> Self:
        part = matching(text, "subject", "keywords", "notification_id")
        return searching.whole_or_part(self, whole=exact_match(text), part=part)


@scope.by("account")
class Notification(models.Model):
    """One message as it was received, from Amazon or Kibo, with the state of applying it."""

    class Source(models.TextChoices):
        AMAZON = "amazon"
        KIBO = "kibo"

    class State(models.TextChoices):
        PENDING = "pending"
        APPLIED = "applied"
        UNMATCHED = "unmatched"
        UNREADABLE = "unreadable"
        FAILED = "failed"

    source = models.CharField(max_length=16, choices=Source)
    type = KeyField(blank=True)
    notification_id = KeyField()
    body = CompressedField(null=True, help_text="As received. The row's key outlives it.")
    received_at = models.DateTimeField(default=timezone.now)

    account = models.ForeignKey(Account, models.PROTECT, null=True, blank=True, db_index=False)
    event_time = models.DateTimeField(null=True, blank=True)
    subject = KeyField(blank=True)
    summary = models.TextField(blank=True)
    keywords = models.TextField(blank=True, help_text="Its other order ids, ASINs and SKUs.")
    state = models.CharField(max_length=16, choices=State, default=State.PENDING)
    problem = models.TextField(blank=True)
    dismissed = models.BooleanField(default=False, help_text="A person has seen its problem.")

    objects = NotificationQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["notification_id", "type", "source"], name="one_row_per_notification"
            )
        ]
        indexes = [
            models.Index(fields=["state", "id"], name="notification_by_state"),
            models.Index(fields=["account", "id"], name="notification_by_account"),
            models.Index(fields=["type", "id"], name="notification_by_type"),
            models.Index(fields=["type", "account", "received_at"], name="notification_arrivals"),
            models.Index(HAPPENED, name="notification_by_time"),
            models.Index(Folded("subject"), name="notification_by_subject"),
            models.Index(
                fields=["id"], condition=models.Q(body__isnull=False), name="notification_with_body"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.type or 'Unreadable'} {self.notification_id}"

    def get_absolute_url(self) -> str:
        return reverse("notification", args=[self.pk])

    @property
    def text(self) -> str:
        return bytes(self.body or b"").decode(errors="replace")

    @property
    def is_replayable(self) -> bool:
        return self.state != self.State.UNREADABLE and self.body is not None

    @property
    def tone(self) -> str:
        tones = {"pending": "busy", "unmatched": "warn", "unreadable": "warn", "failed": "act"}
        return tones.get(self.state, "")


class KeywordManager(models.Manager["Keyword"]):
    def add(self, keywords: Mapping[int, str]) -> None:
        """Store keywords, given as space-separated text for each notification's primary key."""
        rows = [
            {"notification_id": pk, "text": _normalised(word)}
            for pk, text in keywords.items()
            for word in text.split()
        ]
        bulk.write(Keyword, rows)


@scope.by("notification")
class Keyword(models.Model):
    """One keyword of a notification, stored in capitals so that an index can find it."""

    notification = models.ForeignKey(Notification, models.CASCADE, related_name="+")
    text = KeyField()

    objects = KeywordManager()

    class Meta:
        indexes = [models.Index(fields=["text", "notification"], name="keyword_by_text")]

    def __str__(self) -> str:
        return self.text
