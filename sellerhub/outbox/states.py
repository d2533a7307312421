"""A submission's states, and every move between them."""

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


ON_ITS_WAY = (State.PENDING, State.SENDING)
# It is taking its usual course, and needs nobody.
UNDER_WAY = (*ON_ITS_WAY, State.SENT)
IN_DOUBT = (State.UNKNOWN, State.DIFFERS)
# It has left, or may have, and Amazon's record does not show it yet.
UNSETTLED = (State.SENT, *IN_DOUBT)
# It has left, and can no longer fail.
SETTLED = (State.CONFIRMED, State.UNVERIFIABLE, State.SUPERSEDED)
# It has changed nothing at Amazon, and never will.
VOID = (State.REFUSED, State.WITHDRAWN)

# Each state, and those that it can be reached from.
# Nothing here leads from unknown back to pending.
SOURCES: dict[State, tuple[State, ...]] = {
    State.PENDING: ON_ITS_WAY,
    State.SENDING: (State.PENDING,),
    State.SENT: (State.SENDING, State.UNKNOWN),
    State.UNKNOWN: (State.SENDING, State.SENT),
    State.CONFIRMED: UNSETTLED,
    State.REFUSED: (State.SENDING, *UNSETTLED),
    State.DIFFERS: (State.SENT,),
    State.UNVERIFIABLE: UNSETTLED,
    State.WITHDRAWN: (State.PENDING,),
    State.SUPERSEDED: UNSETTLED,
}
# Where an unsettled one goes once Amazon has given its request back unprocessed.
AFTER_TAKING_BACK = (State.PENDING, State.WITHDRAWN)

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

# What the state means for the person who is looking at it.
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
    State.SUPERSEDED: "A later submission replaced it. Anything that the later one omits still applies.",
}
