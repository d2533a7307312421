from datetime import UTC, datetime

import pytest
import time_machine
from django.utils.html import strip_tags

from sellerhub.ui import tags


def noon(day):
    return day and datetime.fromisoformat(day).replace(hour=12, tzinfo=UTC)


@pytest.mark.parametrize(
    ("start", "end", "shown"),
    [
        ("2026-06-02", "2026-06-07", "2 to 7 Jun"),
        ("2026-06-02", "2026-06-02", "2 Jun"),
        ("2026-06-30", "2026-07-04", "30 Jun to 4 Jul"),
        ("2026-12-30", "2027-01-04", "30 Dec to 4 Jan 2027"),
        ("2027-01-02", "2027-01-07", "2 to 7 Jan 2027"),
        (None, "2026-06-07", "— to 7 Jun"),
        (None, None, "—"),
    ],
)
def test_a_range_of_days_names_its_month_and_year_once(start, end, shown):
    with time_machine.travel(noon("2026-06-01")):
        assert strip_tags(tags.until(noon(start), noon(end))) == shown
