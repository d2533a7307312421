"""Moves every SSCC counter past what the time lost by a restore could have issued."""

from datetime import datetime

from django.conf import settings
from django.db.models import QuerySet
from django.utils import timezone

from sellerhub.outbox.models import Submission
from vendor_shipments.models import Restore, SsccCounter
from vendor_shipments.ssccs import issuing

LOG = "restores.log"


def skip_lost_ssccs(_unsent: QuerySet[Submission], backed_up_at: datetime) -> None:
    now = timezone.now()
    restore = Restore.objects.create(
        backed_up_at=backed_up_at,
        restored_at=now,
        earlier_restores=sum(at >= backed_up_at.timestamp() for at in _log_restore(now)),
    )
    for counter in SsccCounter.objects.all():
        counter.used += issuing.to_skip(counter.prefix, restore)
        counter.save()


def _log_restore(now: datetime) -> list[float]:
    """Add this restore to a file in the data folder, and return the times of the earlier ones.

    The database cannot remember them, since each restore replaces it.
    """
    settings.DATA_DIR.mkdir(parents=True, exist_ok=True)
    with (settings.DATA_DIR / LOG).open("a+") as log:
        log.seek(0)
        earlier = [float(line) for line in log.read().split()]
        log.write(f"{now.timestamp()}\n")
    return earlier
