"""`changed_since` on the exports whose rows are worked out from several tables."""

from contextlib import ExitStack

import pytest
from django.utils import timezone

from tests.support import kibo, purchase_orders, seller_orders, workbench
from tests.support.api import program, rows
from tests.support.waiting import later
from vendor_orders.models import Count, Product
from vendor_orders.products import mappings
from vendor_orders.stock import stock_levels


@pytest.fixture
def changed_by(db):
    """Runs an action a minute later, and gives one key of the rows that an export then serves."""
    erp = program("read")

    def changed(action, name, key):
        clock.enter_context(later(minutes=1))
        since = f"{timezone.now():%FT%TZ}"
        action()
        return [row[key] for row in rows(erp, f"{name}?changed_since={since}")]

    with ExitStack() as clock:
        yield changed


def test_stock_changes_with_its_level_its_terms_and_what_is_promised(
    amazon, vendor, staff, user, changed_by
):
    def skus(action):
        return changed_by(action, "stock", "sku")

    purchase_orders.place(amazon, lines=[purchase_orders.line(1)])
    purchase_orders.sweep()
    assert skus(lambda: workbench.stock(A=50, B=50, C=50)) == ["A", "B", "C"]
    _, b, c = Product.objects.order_by("sku")
    assert skus(lambda: None) == []
    assert skus(lambda: purchase_orders.accept_all(staff)) == ["A"]
    assert skus(lambda: stock_levels.correct(b, 7, user=user)) == ["B"]
    assert skus(lambda: stock_levels.undo(Count.objects.latest("pk"), user=user)) == ["B"]
    assert skus(lambda: mappings.set_terms(c, {"buffer": 2}, user=user)) == ["C"]
    assert skus(lambda: workbench.terms("SKU,Buffer\nB,3\n")) == ["B"]
    assert skus(lambda: mappings.map_code(c.pool, "B0TEST0001", c, user=user)) == ["A", "C"]
    assert skus(lambda: workbench.stock(A=49, B=50, C=50)) == ["A", "B", "C"]

    since = f"{timezone.now().replace(day=20):%FT%TZ}"
    with later(days=31):
        too_old = rows(program("read"), f"stock?changed_since={since}")
    assert [row["free"] for row in too_old] == [None, None, None]


@pytest.mark.parametrize("name", ["cancel-cases", "do-not-ship"])
def test_a_case_changes_with_amazons_news_and_with_each_step(
    name, amazon, queue, staff, changed_by
):
    def numbers(action):
        return [int(one[-3:]) for one in changed_by(action, name, "order_id")]

    seller_orders.place(amazon, 3)
    assert numbers(lambda: seller_orders.requested(amazon, 1, 2)) == [1, 2]
    assert numbers(lambda: None) == []
    assert numbers(lambda: staff.post(seller_orders.url(2, "steps/claim/"))) == [2]
    assert numbers(lambda: seller_orders.scan(staff, seller_orders.order_id(1))) == [1]
    assert numbers(lambda: seller_orders.hold(staff, 3)) == [3]


def test_a_kibo_record_changes_when_its_event_arrives_however_late(changed_by):
    def ids(*events):
        return changed_by(lambda: kibo.receive(*events), "kibo", "id")

    kibo.add_tenant()
    assert ids(kibo.event("order.opened", "1"), kibo.event("order.opened", "2")) == ["1", "2"]
    assert ids(kibo.event("order.cancelled", "2", minute=1)) == ["2"]
