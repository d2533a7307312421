"""The `shortages` and `deductions` exports. Their keys are public, and must not change."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from operator import attrgetter

from django.db.models import Q, QuerySet

from sellerhub.ui.exports import Export, streamed
from vendor_invoices import money
from vendor_invoices.deductions import refreshing
from vendor_invoices.models.deductions import Deduction, State


def _current(rows: QuerySet[Deduction]) -> Iterator[Deduction]:
    refreshing.catch_up()
    rows = rows.exclude(state=State.REMOVED).select_related("owner", "claim", "line")
    return streamed(rows)


def _changed_since(moment: datetime) -> Q:
    return Q(updated_at__gte=moment)


def _recovered(one: Deduction) -> Decimal | None:
    return money.tidy(one.claim.recovered, one.currency) if one.claim else None


SHORTAGES = Export(
    name="shortages",
    model=Deduction,
    records=lambda rows: _current(rows.filter(short_eaches__gt=0)),
    changed_since=_changed_since,
    id_field="number",
    types={"value": Decimal, "claimed": bool},
    columns={
        "account": attrgetter("account.name"),
        "po_number": attrgetter("number"),
        "line": attrgetter("line.shown_key"),
        "asin": lambda one: one.line.asin or None,
        "short_eaches": attrgetter("short_eaches"),
        "value": attrgetter("shown_value"),
        "currency": lambda one: one.currency or None,
        "expected_eaches": attrgetter("expected_eaches"),
        "due_on": attrgetter("since"),
        "verdict": attrgetter("verdict"),
        "claimed": lambda one: one.state == State.CLAIMED,
    },
)

DEDUCTIONS = Export(
    name="deductions",
    model=Deduction,
    records=_current,
    changed_since=_changed_since,
    id_field="number",
    types={"value": Decimal, "recovered": Decimal},
    columns={
        "account": attrgetter("account.name"),
        "kind": attrgetter("kind"),
        "number": attrgetter("number"),
        "line": lambda one: one.line and one.line.shown_key,
        "asin": lambda one: (one.line and one.line.asin) or None,
        "state": attrgetter("state"),
        "value": attrgetter("shown_value"),
        "recovered": _recovered,
        "currency": lambda one: one.currency or None,
        "arose_on": attrgetter("since"),
        "verdict": attrgetter("verdict"),
        "owner": lambda one: one.owner and one.owner.username,
        "dispute_id": lambda one: one.dispute_id or None,
        "dispute_state": attrgetter("dispute_state"),
        "deadline_on": attrgetter("deadline"),
    },
)
