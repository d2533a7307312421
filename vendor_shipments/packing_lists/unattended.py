"""Submitting the notices of an imported packing list, for the command and the API."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from sellerhub.bulk import in_turns
from sellerhub.errors import Problem
from sellerhub.outbox.actions import AlreadySubmitted
from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State
from vendor_shipments.notices import notice as notices
from vendor_shipments.notices import payload, preflight, submitting
from vendor_shipments.notices.notice import Notice
from vendor_shipments.packing_lists.importing import Outcome, Planned


@dataclass
class Result:
    """Where one stored shipment's notice stands."""

    submission: Submission | None  # its latest
    blockers: list[str] = field(default_factory=list)  # why a notice that is due cannot go
    warnings: list[str] = field(default_factory=list)


def results(planned: Sequence[Planned], *, send: bool, replace: bool) -> dict[str, Result]:
    """By shipment id. Checks each notice that is due, and with `send` submits those that pass."""
    shipments = [one.shipment for one in planned if one.outcome != Outcome.LEFT_OUT]
    found = {}
    for notice in in_turns(notices.of_each(shipments)):
        shipment = notice.shipment
        has_notice = shipment.notice_id and not shipment.is_marked
        result = found[shipment.identifier] = Result(notice.history.last if has_notice else None)
        if not _is_due(notice, replace=replace):
            continue
        result.submission = None
        for finding in preflight.check(notice):
            (result.blockers if finding.blocks else result.warnings).append(finding.text)
        if send and not result.blockers:
            _submit(notice, result)
    return found


def _is_due(notice: Notice, *, replace: bool) -> bool:
    """Whether a notice may go without a person. The same one never goes twice."""
    shipment, last = notice.shipment, notice.history.last
    if shipment.is_marked or not (last and shipment.notice_id):
        return not shipment.is_marked
    if last.state in (State.PENDING, State.SENDING, State.UNKNOWN):
        return False
    # One that SellerHub blocked was never sent. One that a person withdrew is theirs to send.
    was_blocked = last.state == State.WITHDRAWN and not last.dismissed_at
    is_new = was_blocked or last.revision != shipment.revision
    if last.state == State.REFUSED and not is_new:  # an address may have been corrected since
        is_new = payload.confirmation(notice) != last.payload["confirmation"]
    return is_new and (replace or not notice.is_replacement)


def _submit(notice: Notice, result: Result) -> None:
    try:
        previous = notice.history.previous
        result.submission = submitting.submit(notice.shipment, previous=previous, user=None)
    except AlreadySubmitted as race:
        result.submission = race.winner
    except Problem as problem:
        result.blockers.append(str(problem))
