"""What became of the vendor's history: shipments, invoices, payments, deductions and events.

Each PO before last week's left in a shipment of its own. The latest of them wait for their
invoices, Amazon pays after four weeks, and deductions are written off four weeks after that.
"""

from datetime import timedelta
from decimal import Decimal
from itertools import groupby

from django.utils import timezone

from benchmarks import vendor_week as week
from benchmarks.deductions import make_a_day_old, run_the_job_a_day_later, spoil_receipts
from benchmarks.histories import about, digits, filling, insert
from sellerhub.accounts.models import Account
from sellerhub.outbox.models import Submission
from sellerhub.webhooks.models import Delivery, Webhook
from vendor_invoices.deductions import refreshing
from vendor_invoices.models import Deduction, Invoice, InvoiceLine, UsedNumber
from vendor_invoices.remittances import storing
from vendor_invoices.remittances.advice import Advice, Item
from vendor_orders.models import Address, Departure, Line, Product, PurchaseOrder, VendorCode
from vendor_shipments.models import Carton, Content, Shipment, Sscc
from vendor_shipments.planning import proposals

CLAIM_EVERY = 10  # invoices
NOT_INVOICED, DRAFTS, LINES_A_CARTON = 40, 2, 4
PAID_AFTER, WRITTEN_OFF_AFTER = timedelta(weeks=4), timedelta(weeks=8)
TOTAL = Decimal(2_500)
_ORDER, _LINE, _SHIPMENT, _CARTON, _INVOICE, _SUBMISSION = (
    one._meta.db_table for one in (PurchaseOrder, Line, Shipment, Carton, Invoice, Submission)
)
_SHIPPED_LINES = (
    f"{_ORDER} o JOIN {_SHIPMENT} s ON s.identifier = 'S' || o.number "
    f"JOIN {_LINE} l ON l.order_id = o.id"
)
_EACHES = "l.record_accepted * l.unit_size"


def _submit(kind: str, subject_kind: str, source: str, key: str) -> str:
    """Adds a confirmed submission for each PO `o`. Returns SQL that joins it on as `n`."""
    sent: dict[str, object] = {"kind": kind, "state": "confirmed", "previous": 0, "revision": 1}
    sent |= {"payload": {"confirmation": {"shipmentConfirmationType": "Original"}}}
    times = dict.fromkeys(["created_at", "changed_at", "sent_at"], "o.window_start")
    subject = about(subject_kind, "o", "number") | {"subject_key": f"'{key}' || o.number"}
    insert(Submission, f"{source} ORDER BY o.id", sent, **subject, **times)
    return (
        f"{_ORDER} o JOIN {_SUBMISSION} n ON n.subject_key = '{key}' || o.number "
        f"AND n.subject_kind = '{subject_kind}'"
    )


def _add_shipments(last_order: int) -> None:
    noticed = _submit("shipment_notice", "shipment", f"{_ORDER} o WHERE o.id <= {last_order}", "S")
    insert(
        Shipment,
        f"{noticed} ORDER BY o.id",
        {"vendor_code": "VNDR1", "carton_count": 5, "has_ssccs": True, "po_numbers": ["H0000003"]},
        account_id="o.account_id",
        identifier="n.subject_key",
        ship_to="o.ship_to",
        bill_of_lading="'BOL' || o.number",
        notice_id="n.id",
        eaches="o.confirmed_eaches",
        **dict.fromkeys(["created_at", "updated_at", "departed_at"], "o.window_start"),
    )
    number = f"(l.position - 1) / {LINES_A_CARTON} + 1"
    insert(
        Carton,
        f"{_SHIPPED_LINES} WHERE l.position %% {LINES_A_CARTON} = 1 ORDER BY l.id",
        {},
        shipment_id="s.id",
        number=number,
        name=f"CAST({number} AS text)",
        sscc=f"'00614142' || {digits('l.id', 10)}",
    )
    insert(
        Sscc,
        f"{_CARTON} c JOIN {_SHIPMENT} s ON s.id = c.shipment_id ORDER BY c.id",
        {"is_issued": True},
        code="c.sscc",
        account_key="s.account_id",
        shipment_identifier="s.identifier",
        at="s.created_at",
    )
    line = {"line_id": "l.id", "eaches": _EACHES}
    packed = f"{_SHIPPED_LINES} JOIN {_CARTON} c ON c.shipment_id = s.id AND c.number = {number}"
    insert(Content, packed, {}, carton_id="c.id", po_number="o.number", asin="l.asin", **line)
    source = "'shipment:' || CAST(s.id AS text)"
    insert(Departure, _SHIPPED_LINES, {}, source=source, at="s.departed_at", **line)


def _add_invoices(last_order: int) -> None:
    sent = _submit("invoice", "invoice", f"{_ORDER} o WHERE o.id <= {last_order}", "INV")
    insert(
        Invoice,
        f"{sent} JOIN {_SHIPMENT} s ON s.identifier = 'S' || o.number ORDER BY o.id",
        {"stage": "submitted", "currency": "USD", "total": TOTAL},
        account_id="o.account_id",
        shipment_id="s.id",
        submission_id="n.id",
        due_on="DATE(o.window_end)",
        **dict.fromkeys(["number", "key"], "n.subject_key"),
        **dict.fromkeys(["issued_at", "created_at", "updated_at"], "o.window_start"),
    )
    insert(UsedNumber, f"{_INVOICE} i", {}, account_id="i.account_id", key="i.key")
    insert(
        InvoiceLine,
        f"{_SHIPPED_LINES} JOIN {_INVOICE} i ON i.shipment_id = s.id",
        {},
        invoice_id="i.id",
        line_id="l.id",
        po_number="o.number",
        eaches=_EACHES,
        **{name: f"l.{name}" for name in ("position", "asin", "vendor_product_id", "cost")},
    )


def _add_deliveries() -> None:
    hook = Webhook.objects.create(name="ERP", url="http://127.0.0.1:9/")
    event = {"webhook_id": hook.pk, "job": "event-webhooks", "event": "po.created", "data": {}}
    subject = about("purchase_order", "o", "number")
    delivered = {"state": "delivered", "tries": 1}
    insert(Delivery, f"{_ORDER} o", event | delivered, created_at="o.ordered_at", **subject)


def _pay(account: Account) -> None:
    """Imports a remittance for each day's invoices, with claims on some."""
    due = Invoice.objects.filter(account=account, issued_at__lt=timezone.now() - PAID_AFTER)
    rows = due.order_by("pk").values_list("number", "issued_at__date")
    claimed = {number for number, _ in list(rows)[::CLAIM_EVERY]}
    payments = []
    for day, invoices in groupby(rows, key=lambda row: row[1]):
        items = []
        for number, _ in invoices:
            po = f"{number.removeprefix('INV')}/FC1/"
            items.append(Item(number, TOTAL, day, po))
            if number in claimed:
                items.append(Item(f"{number}SC", Decimal(-25), day + PAID_AFTER, po))
        total = sum((item.amount for item in items), Decimal())
        payments.append(Advice(f"{day:%y%m%d}{account.pk}", day + PAID_AFTER, "USD", total, items))
    storing.apply(account, payments, name="Payments.xlsx", user=None)


def _add_terms(account: Account) -> None:
    parties = {"ship_from": "US", "remit_to": "US", "bill_to": "AMAZONUS"}
    terms = {"gs1_prefix": "0614141", "net_days": 60, "case_cost": "unit", **parties}
    VendorCode.objects.create(account=account, code="VNDR1", **terms)
    for party in ("US", "AMAZONUS"):
        place = {"line1": "1 Main St", "city": "Reno", "country": "US"}
        Address.objects.create(account=account, party_id=party, name=party, **place)


def fill() -> None:
    """Goes on from `vendor_history.fill`."""
    accounts = list(Account.objects.filter(kind="vendor"))
    for account in accounts:
        _add_terms(account)
    spoil_receipts()
    make_a_day_old(PurchaseOrder)
    refreshing.catch_up()  # before the shipments, with which it would read every line
    last_order = PurchaseOrder.objects.filter(record_closed=True).latest("pk").pk
    with filling():
        _add_shipments(last_order)
        _add_invoices(last_order - NOT_INVOICED)
        _add_deliveries()
    for account in accounts:
        _pay(account)
    run_the_job_a_day_later()
    old = Deduction.objects.filter(since__lt=timezone.localdate() - WRITTEN_OFF_AFTER)
    old.update(dispute_state="written_off")
    Product.objects.update(units_per_carton=24)
    last_week = proposals.current_orders().filter(pk__gt=last_order, account__name=week.VENDOR)
    proposals.plan(proposals.of(last_week)[:DRAFTS], user=None)
