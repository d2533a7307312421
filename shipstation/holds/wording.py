"""What pages and alerts say about an order in ShipStation."""

from datetime import timedelta

from django.utils import timezone
from django.utils.text import get_text_list

from shipstation import states
from shipstation.models import Watch
from shipstation.states import Aim, State

TRUSTED_FOR = timedelta(minutes=15)  # after this long, a read no longer says that an order is held

_ADVICE = {
    State.UNREAD: "Until SellerHub has read its hold back, it can ship.",
    State.NOT_FOUND: (
        "ShipStation may not have imported it yet, or it was merged into another order. Update the "
        "store there, or find it and hold it yourself."
    ),
    State.VANISHED: "It was probably merged into another order: find that one, and stop it.",
    State.NOT_HELD: "SellerHub keeps trying. Put it on hold there yourself.",
    State.HELD: "A held order can still get a label, so SellerHub keeps watching.",
    State.THEIR_HOLD: "SellerHub leaves that hold as it is, and places its own if that one ends.",
    State.WITH_PROVIDER: "A hold cannot stop it there: ask the fulfilment provider to stop it.",
    State.SHIPPED: "Find out whether the parcel has left, and pull it if not.",
}


def advice(watch: Watch) -> str:
    """Say what the state means, and what to do about it."""
    if watch.state == State.STILL_HELD:
        if watch.aim == Aim.LEAVE:
            return "The hold stays, so that the order is not shipped twice."
        return "It may ship now. If SellerHub cannot release it, release it there yourself."
    if watch.state == State.THEIR_HOLD and watch.aim != Aim.HOLD:
        return "SellerHub releases only its own holds: ask whoever placed this one."
    if watch.aim != Aim.HOLD or watch.wanted_aim != Aim.HOLD:  # a case closes before its visit
        return ""
    if not watch.must_not_ship:
        return "Any hold of ours stays until Amazon shows the order as paid."
    if watch.state == State.LABELLED:
        return f"Pull the parcel, and void the label ({get_text_list(watch.labels, 'and')})."
    return _ADVICE.get(State(watch.state), "")


def is_out_of_date(watch: Watch) -> bool:
    """Whether the order was stopped at the last read, which is now too old to go by."""
    is_old = watch.read_at is not None and timezone.now() - watch.read_at > TRUSTED_FOR
    return is_old and watch.due_at is not None and watch.state in states.STOPPED


def badge(watch: Watch) -> tuple[str, str]:
    """Return the state's label and tone."""
    state = State(watch.state)
    if watch.order.case.is_open and (watch.aim != Aim.HOLD or not watch.due_at):
        state = State.UNREAD  # it has just reopened
    elif is_out_of_date(watch):
        return "ShipStation: not checked lately", "warn"
    if not watch.must_not_ship:
        is_late = state == State.STILL_HELD and watch.aim == Aim.RELEASE
        label = "Checking ShipStation" if state == State.UNREAD else state.label
        return label, "warn" if is_late else ""
    if state in states.STOPPED:
        return state.label, "good"
    return state.label, "act" if state in (*states.LEAVING, State.VANISHED) else "warn"
