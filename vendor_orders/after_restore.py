"""What a restore has to do for acknowledgements."""

from datetime import datetime

from django.db.models import QuerySet

from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State
from vendor_orders.acknowledgements import acknowledging, sender


def _take_baselines(unsent: QuerySet[Submission], _backed_up_at: datetime) -> None:
    """Sending would have taken one. Only what is newer than the backup's record can confirm."""
    for submission in unsent.filter(kind=acknowledging.KIND, state=State.PENDING):
        submission.row.update(baseline=sender.baseline_of(submission))


STEPS = (_take_baselines,)
