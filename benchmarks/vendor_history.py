"""A vendor's history, for the `pages` benchmark.

At any size, this week's POs are unacknowledged, and last week's acknowledgements are being sent.
Each earlier week has as many POs. They are acknowledged, and all but a few are closed.
"""

import json
from collections import Counter
from datetime import datetime, timedelta

from django.db import connection
from django.db.models import Sum
from django.utils import timezone

from benchmarks import vendor_week as week
from benchmarks.histories import RARE_ASIN, RARE_SKU, about, analyse, few_of, filling, insert
from sellerhub.accounts.models import Account
from sellerhub.outbox.models import Attempt, Submission
from sellerhub.staff.models import AuditEntry
from vendor_orders.acknowledgements import acknowledging
from vendor_orders.models import Answer, Line, PurchaseOrder, Revision
from vendor_orders.models.orders import SUBJECT_KIND
from vendor_orders.quantities.sql import CONFIRMED_EACHES

FEWEST_WEEKS = 2
_ORDER, _LINE, _SUBMISSION = (one._meta.db_table for one in (PurchaseOrder, Line, Submission))
_CUT_EVERY = 13  # one line in this many was answered short


def _order(account: Account, number: int, at: datetime, raw: bytes) -> PurchaseOrder:
    ends, is_last_week = at + timedelta(days=9), timezone.now() - at < timedelta(days=8)
    is_closed = not is_last_week and number % 50 > 0  # some are never received in full
    return PurchaseOrder(
        account=account,
        number=f"H{number:07}",
        state="Closed" if is_closed else "Acknowledged",
        record_closed=is_closed,
        revision=1,
        line_count=week.line_count(number),
        ordered_at=at,
        answer_due_at=at + timedelta(hours=24),
        state_changed_at=ends if is_closed else at + timedelta(hours=3),
        updated_at=at + timedelta(hours=3) if is_last_week else ends,
        order_type="RegularOrder",
        vendor_code="VNDR1",
        ship_to=f"FC{number % week.SHIP_TOS}",
        window_kind="ship",
        window_start=at + timedelta(days=4),
        window_end=ends,
        raw=raw,
        read_at=at,
        record_read_at=at + timedelta(hours=3),
        may_need_answer=False,
        leaves_by=ends,
        was_on_time=number % 25 > 0,
    )


def _add_orders(account: Account, size: int) -> None:
    start = timezone.now() - timedelta(hours=2)
    past = max(size // week.LINES - 1, FEWEST_WEEKS)
    ages = [age for age in range(past, 0, -1) for _ in range(week.ORDERS)]
    raw = json.dumps(week.monday(1)[0].as_json()).encode()
    orders = (
        _order(account, number, start - timedelta(weeks=age, seconds=-number % 300), raw)
        for number, age in enumerate(ages)
    )
    PurchaseOrder.objects.bulk_create(orders, batch_size=500)
    analyse(PurchaseOrder)


def _add_lines() -> None:
    wares = ", ".join(
        f"({n}, '{week.asin(n)}', 'SKU-{n}', {week.case_size(n) or 1}, '{week.cost(n)}')"
        for n in range(week.PRODUCTS)
    )
    places = ", ".join(f"({place})" for place in range(1, week.line_count(0) + 1))
    amount = "(2 + (o.id * 7 + p.column1 * 11) %% 39)"
    cut = f"(CASE WHEN (o.id + p.column1 * 5) %% {_CUT_EVERY} = 0 THEN {amount} / 2 ELSE 0 END)"
    has_arrived = "o.updated_at = o.window_end AND (o.record_closed OR p.column1 > 1)"
    with connection.cursor() as cursor:
        cursor.execute(f"CREATE TEMPORARY TABLE wares AS SELECT * FROM (VALUES {wares}) AS w")
        cursor.execute("CREATE INDEX wares_by_number ON wares (column1)")
    insert(
        Line,
        f"{_ORDER} o CROSS JOIN (VALUES {places}) AS p CROSS JOIN wares w "
        f"WHERE p.column1 <= o.line_count "
        f"AND w.column1 = (o.id * 131 + p.column1 * 47) %% {week.PRODUCTS} "
        "ORDER BY o.id, p.column1",
        {"revision": 1, "currency": "USD", "backorder_allowed": True}
        | {"record_answered": True, "record_entries": 1},
        order_id="o.id",
        key="CAST(p.column1 AS text)",
        sequence="CAST(p.column1 AS text)",
        position="p.column1",
        asin="w.column2",
        vendor_product_id="w.column3",
        amount=amount,
        unit="CASE WHEN w.column4 > 1 THEN 'Cases' ELSE 'Eaches' END",
        unit_size="w.column4",
        cost="w.column5",
        record_accepted=f"{amount} - {cut}",
        record_first_accepted=f"{amount} - {cut}",
        record_rejected=f"NULLIF({cut}, 0)",
        record_newest_at="o.record_read_at",
        first_answered_at="o.record_read_at",
        received_eaches=f"CASE WHEN {has_arrived} THEN ({amount} - {cut}) * w.column4 END",
        last_received_at=f"CASE WHEN {has_arrived} THEN o.window_end END",
    )
    with connection.cursor() as cursor:
        cursor.execute(
            f"UPDATE {_ORDER} SET ordered_eaches = asked, answered_eaches = asked, "
            "confirmed_eaches = confirmed, received_eaches = COALESCE(got, 0) "
            "FROM (SELECT order_id, SUM(amount * unit_size) AS asked, SUM(received_eaches) AS got, "
            f"SUM(record_accepted * unit_size) AS confirmed FROM {_LINE} GROUP BY order_id) "
            "AS sums WHERE order_id = id"
        )


def _add_answers() -> None:
    summary = "Answer for 17 lines: 2,100 eaches accepted, 84 eaches rejected."
    subject = about(SUBJECT_KIND, "o", "number")
    times = dict.fromkeys(["created_at", "changed_at", "sent_at"], "o.record_read_at")
    insert(
        Submission,
        f"{_ORDER} o ORDER BY o.id",
        {"kind": acknowledging.KIND, "state": "confirmed", "previous": 0, "revision": 1}
        | {"summary": summary, "payload": week.monday(1)[0].as_json()},
        reference="'transaction-' || CAST(o.id / 20 AS text)",
        **subject,
        **times,
    )
    ours = f"{_SUBMISSION} s WHERE s.subject_kind = '{SUBJECT_KIND}'"
    taken = {"status": 202, "outcome": "Amazon took it."}
    insert(Attempt, ours, taken, submission_id="s.id", at="s.sent_at", request_id="s.reference")
    told: dict[str, object] = {"actor": "SellerHub", "action": "submitted", "text": summary}
    insert(AuditEntry, f"{_ORDER} o", told, at="o.record_read_at", **subject)
    insert(
        Answer,
        f"{_LINE} l JOIN {_ORDER} o ON o.id = l.order_id JOIN {_SUBMISSION} s "
        f"ON s.subject_key = o.number AND s.subject_kind = '{SUBJECT_KIND}' ORDER BY l.id",
        {"revision": 1},
        line_id="l.id",
        submission_id="s.id",
        accepted="l.record_accepted",
        rejected="l.amount - l.record_accepted",
        reason="CASE WHEN l.record_rejected > 0 THEN 'TemporarilyUnavailable' ELSE '' END",
        cost="l.cost",
        eaches_per_unit="l.unit_size",
        saved_at="s.created_at",
    )
    change = {"line": "1", "what": "backorders", "before": "not allowed", "after": "allowed"}
    revision = {"number": 1, "title": "Amazon changed the PO.", "changes": [change]}
    insert(Revision, f"{_ORDER} o WHERE o.id %% 30 = 0", revision, order_id="o.id", at="o.read_at")


def _set_apart(small: Account) -> None:
    """Gives the small account its POs, whose first lines are for the rare product."""
    past = PurchaseOrder.objects.filter(record_closed=True).order_by("pk")
    ids = list(past.values_list("pk", flat=True))
    few = [ids[place] for place in few_of(len(ids))]
    PurchaseOrder.objects.filter(pk__in=few).update(account=small)
    first_lines = Line.objects.filter(order__in=few, position=1)
    first_lines.update(asin=RARE_ASIN, vendor_product_id=RARE_SKU)


def fill(size: int, small: Account | None = None) -> None:
    """Adds about `size` PO lines. A few POs are those of the `small` account, if one is given."""
    account = week.add_account()
    with filling():
        _add_orders(account, size)
        _add_lines()
        if small:
            _set_apart(small)
        analyse(PurchaseOrder)
        _add_answers()
    under_way = Line.objects.filter(order__leaves_by__gt=timezone.now() - timedelta(days=7))
    promised = under_way.filter(received_eaches=None).values_list("vendor_product_id").order_by()
    monday = week.monday()
    stock = week.stock_file(monday, Counter(dict(promised.annotate(units=Sum(CONFIRMED_EACHES)))))
    week.load("import_stock", stock)
    week.store(monday)
