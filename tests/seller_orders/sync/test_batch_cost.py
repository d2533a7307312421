"""What a batch of order notifications costs the database."""

import pytest
from django.db import connection

from notifications import envelope
from notifications.inbox import apply, store
from seller_orders.models import Order
from tests.support import accounts
from tests.support.messages import deliver, order_change

pytestmark = pytest.mark.django_db


def writes_to_orders(*bodies):
    statements = []

    def note(execute, sql, *rest):
        statements.append(sql)
        return execute(sql, *rest)

    with connection.execute_wrapper(note):
        deliver(*bodies)
    return sum(sql.startswith('INSERT INTO "seller_orders_order" ') for sql in statements)


def test_an_order_is_written_once_whether_it_is_new_or_known():
    accounts.offline()
    assert writes_to_orders(order_change(status="Pending"), order_change(minute=1)) == 1
    assert Order.objects.get().status == "unshipped"
    assert writes_to_orders(order_change(status="Shipped", minute=2)) == 1
    assert Order.objects.get().status == "shipped"


def test_a_pending_message_is_parsed_before_its_transaction_begins(monkeypatch):
    accounts.offline()
    store.store([order_change()])
    depths, read, outside = [], envelope.read, len(connection.atomic_blocks)
    monkeypatch.setattr(
        envelope, "read", lambda text: depths.append(len(connection.atomic_blocks)) or read(text)
    )
    apply.apply_pending()
    assert (depths, Order.objects.count()) == ([outside], 1)
