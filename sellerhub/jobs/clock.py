"""Recovers after the machine's clock has been set back.

Times that were stored while the clock ran fast now lie in the future, and whatever waits for them
would stall until then. Each app registers such columns, and they are reset to now.
"""

import logging
from collections.abc import Iterable
from datetime import timedelta

from django.db import models, transaction
from django.utils import timezone

from sellerhub.jobs.registry import JOBS, Slot

logger = logging.getLogger(__name__)

# Hosts that share a database may disagree by this much.
TOLERANCE = timedelta(minutes=2)

_COLUMNS: list[tuple[type[models.Model], str, timedelta]] = []


def register(model: type[models.Model], *columns: str, ahead: timedelta = timedelta()) -> None:
    """After the clock is set back, none of these columns stays later than now plus `ahead`."""
    _COLUMNS.extend((model, column, ahead) for column in columns)


def recover_if_set_back(timetable: Iterable[Slot]) -> bool:
    """Reset the registered columns if the clock was set back, and return whether it was.

    A job is never scheduled more than one period ahead, so a later due time reveals the change.
    """
    now = timezone.now()
    if all(slot.due_at <= now + JOBS[slot.job].every + TOLERANCE for slot in timetable):
        return False
    logger.warning("The clock has been set back: work that was booked for later is due now.")
    with transaction.atomic():
        for model, column, ahead in _COLUMNS:
            too_late = model._base_manager.filter(**{f"{column}__gt": now + ahead})
            too_late.update(**{column: now + ahead})
    return True
