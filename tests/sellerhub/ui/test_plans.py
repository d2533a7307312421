"""Pages read a long history through the right index. SQLite's plans are the same at any size."""

import pytest
from django.db import connection

from seller_orders.models import Order
from sellerhub.ui import filters
from tests.support import accounts
from vendor_invoices.deductions import hints
from vendor_invoices.invoices import queries
from vendor_orders.models import Line, PurchaseOrder

pytestmark = pytest.mark.usefixtures("db")


def plans(work):
    """The steps of the queries that `work` makes, as one text."""
    if connection.vendor != "sqlite":
        work()
        return None
    made = []

    def note(execute, sql, parameters, *rest):
        if " WHERE " in sql:  # the others read only a table's latest keys
            made.append((sql, parameters))
        return execute(sql, parameters, *rest)

    with connection.execute_wrapper(note):
        work()
    with connection.cursor() as cursor:
        steps = [
            cursor.execute(f"EXPLAIN QUERY PLAN {sql}", given).fetchall() for sql, given in made
        ]
    return "\n".join(step[3] for query in steps for step in query)


def check(work, *, uses="", avoids=None):
    if (found := plans(work)) is not None:
        assert uses in found
        assert avoids is None or avoids not in found


@pytest.mark.parametrize(
    ("url", "uses", "avoids"),
    [
        ("/orders/?ship=shipped_late&account=shop", "order_by_status_deadline", "order_by_end"),
        ("/cancels/?account=shop", "case_outcome", "order_by_account"),
        ("/admin/seller_orders/case/?q=absent", "", "SCAN seller_orders_order"),
        ("/deductions/", "deductions_at_risk", None),
        ("/connections/webhooks/", "delivery_queue", None),
    ],
)
def test_a_page_reads_through_its_index(url, uses, avoids, staff):
    shop = accounts.offline()
    Order.objects.bulk_create(Order(account=shop, order_id=number) for number in range(30))
    check(lambda: staff.get(url), uses=uses, avoids=avoids)


def test_a_vendors_navigation_does_not_read_the_sellers_inbox():
    vera = accounts.client_limited_to(accounts.offline("vendor", kind="vendor"))
    check(lambda: vera.get("/settings/"), avoids="SCAN notifications_notification")


def test_the_shipments_to_invoice_are_not_sought_among_all_notices():
    check(lambda: list(queries.to_invoice()), avoids="shipment_notice_id")


def test_overages_are_found_without_reading_a_products_other_lines():
    gap = hints.Gap(Line(order=PurchaseOrder(account_id=1), asin="B0"), expected=2, short=1)
    check(lambda: hints._overages([gap]), uses="lines_over_received")


@pytest.mark.parametrize("few_rows", [0, 1000])
def test_an_accounts_list_has_the_same_order_by_either_plan(few_rows, staff, monkeypatch):
    monkeypatch.setattr(filters, "FEW_ROWS", few_rows)
    shop, other = accounts.offline(), accounts.offline("other", partner_id="OTHER")
    for account, day in ((shop, 2), (other, 3), (shop, 1)):
        due = f"2001-01-0{day}T12:00Z"
        Order.objects.create(account=account, order_id=day, status="unshipped", ship_by=due)
    rows = staff.get("/orders/?account=shop&ship=late").context["table"].paginated_rows
    assert [row.record.order_id for row in rows] == ["1", "2"]
