"""What SellerHub holds, read from its database, since its pages would cost far more."""

from collections import namedtuple

from tests.crash.ledger import Write

Submission = namedtuple("Submission", "id subject state")
Shipment = namedtuple("Shipment", "id is_marked has_invoice")
Case = namedtuple("Case", "id is_open")

_QUERIES = (
    # Each step of the work is read before the next, so work that moves on meanwhile is not missed.
    "SELECT 1 FROM notifications_notification WHERE state = 'pending' LIMIT 1",
    """SELECT s.kind, s.id, s.subject_key, s.state, h.identifier FROM outbox_submission s
    LEFT JOIN vendor_invoices_invoice i ON i.submission_id = s.id
    LEFT JOIN vendor_shipments_shipment h ON h.id = i.shipment_id ORDER BY s.id""",
    "SELECT number, id FROM vendor_orders_purchaseorder",
    """SELECT identifier, id, is_marked, id IN (SELECT shipment_id FROM vendor_invoices_invoice)
    FROM vendor_shipments_shipment""",
    """SELECT o.order_id, c.id, c.closed_at IS NULL FROM seller_orders_order o
    LEFT JOIN seller_orders_case c ON c.order_id = o.id
    WHERE o.order_id IN ({})""",
)
_ORDER_ID_LENGTH = 19  # a package's subject has its number after that


class Stored:
    def __init__(self, pending, submissions, purchase_orders, shipments, orders):
        self.has_messages_to_apply = bool(pending)
        self.submissions = {
            Write(kind, billed or subject[:_ORDER_ID_LENGTH]): Submission(pk, subject, state)
            for kind, pk, subject, state, billed in submissions
        }
        self.purchase_orders = dict(purchase_orders)
        self.shipments = {name: Shipment(*rest) for name, *rest in shipments}
        self.orders = {order_id for order_id, *_ in orders}
        self.cases = {order_id: Case(pk, is_open) for order_id, pk, is_open in orders if pk}

    def state_of(self, kind, key):
        submission = self.submissions.get(Write(kind, key))
        return submission and submission.state


def read(site, order_ids=()):
    """Of the sellers' orders it reads only these. None means that the database is down."""
    listed = ", ".join(f"'{one}'" for one in ("", *order_ids))
    tables = site.tables(*(query.format(listed) for query in _QUERIES))
    return tables and Stored(*tables)
