"""Explains a submission's state, and what to do about it, for the pages that show it."""

from sellerhub.outbox import states
from sellerhub.outbox.models import Submission
from sellerhub.outbox.senders import SENDERS, Explanation

NOTHING_TO_SEND = "There is nothing left to send for it, so do not send it again."


def explain(submission: Submission) -> Explanation:
    """Return the label and advice for a submission.

    The usual advice after a failure is to send it again, which is replaced once the subject is
    closed.
    """
    sender, label = SENDERS[submission.kind], submission.get_state_display()
    if particular := sender.explain(submission):
        return particular
    would_send_again = submission.state in (*states.IN_DOUBT, states.State.REFUSED)
    if would_send_again and sender.closed([submission.subject]):
        return Explanation(label, NOTHING_TO_SEND)
    return Explanation(label, submission.advice)
