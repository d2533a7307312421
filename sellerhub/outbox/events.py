"""What became of submissions, for the history on their subject's page."""

from collections.abc import Iterator

from sellerhub.outbox import states
from sellerhub.outbox.models import Submission
from sellerhub.staff.timeline import Event
from sellerhub.subjects import Subject


def of(subject: Subject, noun: str) -> Iterator[Event]:
    """Each attempt to send the subject's `noun`, such as "invoice", and each result."""
    submissions = Submission.objects.about(subject).defer("payload", "baseline")
    for one in submissions.order_by("pk").prefetch_related("attempts"):
        for attempt in one.attempts.all():
            request = f" Request {attempt.request_id}." if attempt.status == 202 else ""
            text = f"Sent the {noun}. {attempt.outcome}{request}"
            yield Event(at=attempt.at, who="SellerHub", text=text)
        if one.state not in states.UNDER_WAY:
            text = f"{one.get_state_display()}. {one.reason}"
            yield Event(at=one.changed_at, who="SellerHub", text=text)
