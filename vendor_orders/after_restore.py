"""What a restore has to do for acknowledgements."""

from datetime import datetime

from django.db.models import QuerySet

from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State
from vendor_orders.acknowledgements import acknowledging, sender


def _take_baselines(unsent: QuerySet[Submission], _backed_up_at: datetime) -> None:
    """Give each queued acknowledgement the baseline that sending would have taken.

    It may have been sent since the backup, and only a record newer than the backup's confirms that.
    """
    for submission in unsent.filter(kind=acknowledging.KIND, state=State.PENDING):
        submission.row.update(baseline=sender.baseline_of(submission))


STEPS = (_take_baselines,)
