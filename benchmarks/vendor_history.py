"""A vendor's history, for the `pages` benchmark.

At any size, this week's POs are unacknowledged, and last week's acknowledgements are being sent.
The other POs are spread over 18 months. They are acknowledged, and all but a few are closed.
"""

import json
import random
from collections import Counter
from datetime import datetime, timedelta

from django.db import connection, transaction
from django.db.models import Model, Sum
from django.utils import timezone

from benchmarks import vendor_week as week
from benchmarks.pagelist import Page
from sellerhub.accounts.models import Account
from sellerhub.outbox.models import Attempt, Submission
from sellerhub.staff.models import AuditEntry
from vendor_orders import queries
from vendor_orders.acknowledgements import acknowledging
from vendor_orders.models import Answer, Line, Product, PurchaseOrder, Revision
from vendor_orders.models.orders import SUBJECT_KIND
from vendor_orders.quantities.sql import CONFIRMED_EACHES

WEEKS = 78
_ORDER, _LINE, _SUBMISSION = (one._meta.db_table for one in (PurchaseOrder, Line, Submission))
_CUT_EVERY = 13  # one line in this many was answered short


def _insert(model: type[Model], source: str, given: dict[str, object], **sql: str) -> None:
    """INSERT ... SELECT. A column has its SQL, else its given value, else the model's default."""
    fields = [field for field in model._meta.concrete_fields if not field.primary_key]
    plain = {
        field.attname: field.get_db_prep_save(value, connection)
        for field in fields
        if field.attname not in sql
        and (value := given.get(field.attname, field.get_default())) is not None
    }
    columns = ", ".join(map(connection.ops.quote_name, [*plain, *sql]))
    values = ", ".join([*["%s"] * len(plain), *sql.values()])
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {model._meta.db_table} ({columns}) SELECT {values} FROM {source}",
            list(plain.values()),
        )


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
    pick, start = random.Random(3), timezone.now() - timedelta(hours=2)
    past = max((size - 2 * week.LINES) * week.ORDERS // week.LINES, WEEKS)
    ages = [
        *sorted((pick.randint(2, WEEKS) for _ in range(past)), reverse=True),
        *[1] * week.ORDERS,
    ]
    raw = json.dumps(week.monday(1)[0].as_json()).encode()
    orders = (
        _order(account, number, start - timedelta(weeks=age, seconds=-number % 300), raw)
        for number, age in enumerate(ages)
    )
    PurchaseOrder.objects.bulk_create(orders, batch_size=500)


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
    _insert(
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
    subject = {"account_id": "o.account_id", "subject_key": "o.number"}
    times = dict.fromkeys(["created_at", "changed_at", "sent_at"], "o.record_read_at")
    about: dict[str, object] = {"subject_kind": SUBJECT_KIND}
    _insert(
        Submission,
        f"{_ORDER} o ORDER BY o.id",
        {"kind": acknowledging.KIND, "state": "confirmed", "previous": 0, "revision": 1, **about}
        | {"summary": summary, "payload": week.monday(1)[0].as_json()},
        reference="'transaction-' || CAST(o.id / 20 AS text)",
        **subject,
        **times,
    )
    ours = f"{_SUBMISSION} s WHERE s.subject_kind = '{SUBJECT_KIND}'"
    taken = {"status": 202, "outcome": "Amazon took it."}
    _insert(Attempt, ours, taken, submission_id="s.id", at="s.sent_at", request_id="s.reference")
    told = {"actor": "SellerHub", "action": "submitted", "text": summary, **about}
    _insert(AuditEntry, f"{_ORDER} o", told, at="o.record_read_at", **subject)
    _insert(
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
    _insert(Revision, f"{_ORDER} o WHERE o.id %% 30 = 0", revision, order_id="o.id", at="o.read_at")


def _analyse() -> None:
    if connection.vendor == "postgresql":  # as autovacuum would have, long since
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")


def fill(size: int) -> list[Page]:
    account = week.add_account()
    with transaction.atomic():
        _add_orders(account, size)
        _add_lines()
        _analyse()
        _add_answers()
    _analyse()
    under_way = Line.objects.filter(order__leaves_by__gt=timezone.now() - timedelta(days=7))
    promised = under_way.filter(received_eaches=None).values_list("vendor_product_id").order_by()
    monday = week.monday()
    stock = week.stock_file(monday, Counter(dict(promised.annotate(units=Sum(CONFIRMED_EACHES)))))
    week.load("import_stock", stock)
    week.store(monday)
    return _pages(monday[0].number)


def _pages(number: str) -> list[Page]:
    waiting = PurchaseOrder.objects.get(number=number).get_absolute_url()
    old = PurchaseOrder.objects.get(number="H0000003")
    product, asin = Product.objects.get(sku="SKU-7"), week.asin(7)
    orders, admin = "/purchase-orders/", "/admin/vendor_orders/"
    return [
        Page("Workbench", "/workbench/", 300),
        Page("Workbench, a product's lines", f"/workbench/lines/?row=p{product.pk}", 300),
        Page("Review and send (allocation plus preflight)", "/workbench/review/", 1000),
        Page("Amendments", "/workbench/amendments/", 300),
        Page("Progress", "/workbench/progress/"),
        Page("Performance", "/performance/", 300),
        Page("Purchase orders", orders),
        *(Page(f"Purchase orders, {stage}", f"{orders}?stage={stage}") for stage in queries.STAGES),
        Page("Purchase orders, largest first", f"{orders}?sort=-ordered_eaches"),
        Page("Purchase orders, by ASIN", f"{orders}?q={asin}"),
        Page("Purchase orders, by part of a number", f"{orders}?q=ON0012"),
        Page("A PO", old.get_absolute_url()),
        Page("A PO's form", f"{waiting}answer/"),
        Page("Pick lists", f"{orders}pick-list/"),
        Page("A pick list", f"{orders}pick-list/?ship_to=FC7"),
        Page("Products", "/products/"),
        Page("A product", product.get_absolute_url()),
        Page("Import stock", "/products/stock/"),
        Page("Search for an ASIN", f"/search/?q={asin}"),
        Page("Admin: POs, by number", f"{admin}purchaseorder/?q={old}"),
        Page("Admin: a PO", f"{admin}purchaseorder/{old.pk}/change/"),
        Page("Admin: PO lines, by ASIN", f"{admin}line/?q={asin}"),
        Page("Admin: answers, by PO", f"{admin}answer/?q={old}"),
    ]
