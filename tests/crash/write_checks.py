"""Whether each of the storm's writes went at most once, and SellerHub knows what came of it."""

from collections import Counter

from tests.crash import stored
from tests.crash.ledger import INVOICE, NOTICE

NEEDS_NO_ALERT = ("confirmed", "unverifiable")
_ALERTS = "SELECT subject_key FROM alerts_alert WHERE kind = 'submission' AND closed_at IS NULL"


def _repeated(values):
    return [value for value, times in Counter(values).items() if times > 1]


def check_nothing_went_twice(storm, report):
    ledger, restore = storm.ledger, storm.restore
    received, ssccs, numbers = ledger.received(), ledger.ssccs(), ledger.invoice_numbers()
    report.count("writes", ledger.counts())
    report.count("of those, before the kills ended", storm.writes_in_the_storm)
    report.count("of those, between backup and restore", restore.counts_undone)
    made_again = restore.writes_void.intersection(_repeated(received.elements()))
    report.count("void at Amazon, forgotten in the restore, and made again", len(made_again))
    report.none("other writes sent twice", _repeated((received - Counter(made_again)).elements()))
    report.count("SSCCs sent", len(ssccs))
    report.none("SSCCs sent twice", _repeated(ssccs))
    issued = {code for (code,) in storm.site.rows("SELECT sscc FROM vendor_shipments_carton")}
    report.count("SSCCs forgotten in the restore", len(restore.ssccs_forgotten))
    report.none("of those, issued again", restore.ssccs_forgotten & issued)
    report.count("invoice numbers sent", len(numbers))
    report.none("invoice numbers sent twice", _repeated(numbers))


def check_submissions(storm, report):
    now, applied = stored.read(storm.site), storm.ledger.applied()
    states = {write: submission.state for write, submission in now.submissions.items()}
    confirmed = {write for write, state in states.items() if state == "confirmed"}
    report.count("submissions", Counter(states.values()))
    report.none("confirmed, but not applied by Amazon", confirmed - applied)
    unconfirmed = applied - confirmed - storm.restore.writes_at_risk
    report.none(
        "applied, but not confirmed",
        (one for one in unconfirmed if not _cannot_be_proved(one, states.get(one))),
    )
    alerts = {subject for (subject,) in storm.site.rows(_ALERTS)}
    unfinished = {x: one for x, one in now.submissions.items() if one.state not in NEEDS_NO_ALERT}
    unnoticed = (write for write, one in unfinished.items() if one.subject not in alerts)
    report.none(
        "submissions unresolved without an alert",
        (one for one in unnoticed if not _is_settled(one, now, applied)),
    )
    report.none("alerts without a cause", alerts - {one.subject for one in unfinished.values()})


def _cannot_be_proved(write, state):
    """Amazon lists no notices or invoices, and never says that an invoice succeeded."""
    return state in {NOTICE: ["unknown"], INVOICE: ["unknown", "unverifiable"]}.get(write.kind, [])


def _is_settled(write, now, applied):
    """Whether staff marked it after the restore, or it was a repeat that SellerHub held back."""
    is_marked = write.kind == NOTICE and now.shipments[write.key].is_marked
    return is_marked or (write in applied and now.state_of(*write) == "withdrawn")
