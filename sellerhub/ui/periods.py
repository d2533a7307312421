"""A stretch of time to report on, for Performance and the daily summary."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from urllib.parse import urlencode

from django.db.models import Q
from django.urls import reverse
from django.utils import timezone


@dataclass(frozen=True)
class Period:
    start: datetime
    end: datetime  # the first moment after it
    account: str = ""  # the name of the one account that is reported on, for links

    def covers(self, field: str) -> Q:
        return Q(**{f"{field}__gte": self.start, f"{field}__lt": self.end})

    def link(self, url_name: str, **filters: str) -> str:
        """The URL of a list, limited to this period's days by its filters `since` and `until`."""
        last = self.end - timedelta.resolution
        days = {"since": timezone.localdate(self.start), "until": timezone.localdate(last)}
        account = {"account": self.account} if self.account else {}
        return f"{reverse(url_name)}?{urlencode({**filters, **days, **account})}"
