"""A submission's states, and the transitions allowed between them."""

from django.db import models


class State(models.TextChoices):
    PENDING = "pending", "Waiting to go"
    SENDING = "sending", "Sending"
    SENT = "sent", "Sent, not yet confirmed"
    UNKNOWN = "unknown", "Not known if it arrived"
    CONFIRMED = "confirmed", "Confirmed by Amazon"
    REFUSED = "refused", "Refused by Amazon"
    DIFFERS = "differs", "Amazon's record differs"
    UNVERIFIABLE = "unverifiable", "Sent, cannot be checked"
    WITHDRAWN = "withdrawn", "Withdrawn"
    SUPERSEDED = "superseded", "Replaced by a later one"


# It is queued, or its request is being made.
UNSENT = (State.PENDING, State.SENDING)
# It is proceeding normally, and needs no attention.
UNDER_WAY = (*UNSENT, State.SENT)
# Amazon may or may not have applied it.
IN_DOUBT = (State.UNKNOWN, State.DIFFERS)
# It was or may have been sent, and Amazon's record does not show it yet.
UNCONFIRMED = (State.SENT, *IN_DOUBT)
# It was sent, and needs nothing more.
COMPLETED = (State.CONFIRMED, State.UNVERIFIABLE, State.SUPERSEDED)
# It has changed nothing at Amazon, and never will.
VOID = (State.REFUSED, State.WITHDRAWN)

# Each state, with the states that it can be reached from. `unknown` never leads back to `pending`,
# because that could send a write twice.
SOURCES: dict[State, tuple[State, ...]] = {
    State.PENDING: UNSENT,
    State.SENDING: (State.PENDING,),
    State.SENT: (State.SENDING, State.UNKNOWN),
    State.UNKNOWN: (State.SENDING, State.SENT),
    State.CONFIRMED: (*UNCONFIRMED, State.UNVERIFIABLE),
    State.REFUSED: (State.SENDING, *UNCONFIRMED, State.UNVERIFIABLE),
    State.DIFFERS: (State.SENT,),
    State.UNVERIFIABLE: UNCONFIRMED,
    State.WITHDRAWN: (State.PENDING,),
    State.SUPERSEDED: UNCONFIRMED,
}
# The states that a sent submission can move to once its request is cancelled unprocessed at Amazon.
AFTER_RECALL = (State.PENDING, State.WITHDRAWN)

TONES: dict[str, str] = {
    State.PENDING: "busy",
    State.SENDING: "busy",
    State.SENT: "busy",
    State.UNKNOWN: "act",
    State.CONFIRMED: "good",
    State.REFUSED: "act",
    State.DIFFERS: "act",
    State.WITHDRAWN: "warn",
}

# The explanation and advice that pages show for each state.
ADVICE: dict[str, str] = {
    State.PENDING: "Nothing has been sent yet, and SellerHub keeps trying. It can be withdrawn.",
    State.SENDING: "The request is being sent to Amazon.",
    State.SENT: "Amazon has received the request. SellerHub is waiting for its record to show it.",
    State.UNKNOWN: (
        "Amazon may or may not have it, so SellerHub keeps reading Amazon's record and will not "
        "send it again by itself. If the record stays as it is, send it again."
    ),
    State.CONFIRMED: "Amazon's own record shows it.",
    State.REFUSED: "Nothing changed at Amazon. Correct what it names and send it again.",
    State.DIFFERS: (
        "Amazon received the request, but its record still does not show it. Send it again, or "
        "open a case with Amazon and quote the reference."
    ),
    State.UNVERIFIABLE: "Amazon reported no failure, but its record cannot show such a change.",
    State.WITHDRAWN: "Nothing was sent.",
    State.SUPERSEDED: "A later submission replaced it. What the later one omits still applies.",
}
