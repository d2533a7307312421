"""An import is stored whole or not at all, though SQLite takes it in many transactions."""

import gzip
import itertools
from contextlib import contextmanager, suppress

import pytest
from django.db import OperationalError, connection
from django.test.utils import CaptureQueriesContext

from sellerhub.imports import staging
from sellerhub.imports.models import HiddenRange
from tests.support import accounts
from tests.support.commands import run
from tests.support.imports import just_before_publishing
from tests.support.po_exports import confirmed, lines, load, row
from tests.support.purchase_orders import line, place, sweep
from tests.support.remittances import pay
from tests.support.waiting import at_once
from tests.support.workbench import column, import_file, stock, terms
from vendor_invoices.models import Claim, Payment, PaymentRow, Receivable
from vendor_orders.models import AgreedPrice, Alias, Line, Product, PurchaseOrder

IMPORTS = {
    "stock": lambda _: stock(A=1, B=2, C=3, D=4),
    "undo": lambda _: run("import_stock", "--undo"),
    "mappings": lambda _: terms("SKU,ASIN,Agreed price\nA,B0OTHER001,2\nE,B0TEST0001,3\nF,,4\n"),
    "export": lambda _: load(confirmed(), row(product=2), row("PO2"), row("PO3"), row("PO4")),
    "remittance": lambda account: pay(account, "2", ("ASC", "-1"), ("B", "5"), ("C", "6")),
}
_SHOWN = {
    Product: ["sku", "counted"],
    Alias: ["code", "product__sku"],
    AgreedPrice: ["product__sku", "amount"],
    PurchaseOrder: ["number", "state"],
    Line: ["order__number", "asin", "record_accepted"],
    Payment: ["number"],
    PaymentRow: ["reference"],
    Receivable: ["key", "paid"],
    Claim: ["key", "amount"],
}


@pytest.fixture
def account(db, monkeypatch):
    monkeypatch.setattr(staging, "ADDED_AT_ONCE", 2)
    account = accounts.offline("files", "vendor", "")
    load(row())
    stock(A=10)
    pay(account, "1", ("A", "9"))
    return account


def seen(manager="objects"):
    return [set(getattr(model, manager).values_list(*names)) for model, names in _SHOWN.items()]


def before_each_write(action):
    def hook(execute, sql, *rest):
        if sql.startswith(("INSERT", "UPDATE")):
            action()
        return execute(sql, *rest)

    return connection.execute_wrapper(hook)


@contextmanager
def dying_at_write(number):
    """From that write on, no query reaches the database, so nothing can be tidied up either."""
    writes = []

    def hook(execute, sql, *rest):
        writes.extend([sql] if sql.startswith(("INSERT", "UPDATE")) else [])
        if len(writes) >= number and "SAVEPOINT" not in sql:
            raise OperationalError
        return execute(sql, *rest)

    with suppress(OperationalError), connection.execute_wrapper(hook):
        yield


@pytest.mark.parametrize("name", IMPORTS)
def test_an_import_that_dies_at_any_write_leaves_nothing_in_the_next_ones_way(account, name):
    before = seen()
    for number in itertools.count(1):
        with dying_at_write(number):
            IMPORTS[name](account)
        if seen() != before:
            break
    survived = seen()
    assert number > 3
    IMPORTS["export" if name == "undo" else name](account)
    assert name == "undo" or seen() == survived
    assert seen("_base_manager") == seen()
    assert not HiddenRange.objects.exists()


@pytest.mark.django_db(transaction=True)
def test_a_reader_sees_all_of_an_import_or_none_of_it(account):
    for work in IMPORTS.values():
        before, views = seen(), []
        with before_each_write(lambda views=views: views.extend(at_once(seen))):
            work(account)
        after = seen()
        assert after != before
        assert [view for view in views if view not in (before, after)] == []


def test_a_backup_has_nothing_of_an_unfinished_import(transactional_db, account, tmp_path):
    def hook(execute, sql, *rest):
        if sql.startswith('INSERT INTO "vendor_orders_count"'):
            at_once(lambda: run("backup", tmp_path / "backup"))
        return execute(sql, *rest)

    with connection.execute_wrapper(hook):
        stock(A=1, UNFINISHED=2)
    content = gzip.decompress((tmp_path / "backup").read_bytes()).decode()
    assert "B0TEST0001" in content
    assert [text for text in ("UNFINISHED", "B0TEST0002") if text in content] == []
    assert column("available") == {"A": 1, "UNFINISHED": 2}


def test_two_imports_at_once_take_turns(transactional_db, account):
    at_once(lambda: stock(A=1, B=1, C=1, D=1), lambda: stock(A=2, B=2, C=2, D=2))
    assert list(column("available").values()) in ([1] * 4, [2] * 4)
    run("import_stock", "--undo")
    assert list(column("available").values()) in ([1] * 4, [2] * 4)


@pytest.mark.parametrize("number", ["PO1", "PO2"], ids=["stored", "new"])
def test_a_po_that_is_synced_during_its_export_keeps_amazons_lines(account, amazon, number):
    place(amazon, number, [line(1, 7)])
    accounts.connected(amazon, "files", "vendor", accounts.VENDOR_ID)
    with just_before_publishing(sweep):
        load(row("PO1", amount=11), row("PO2", amount=11), row("PO3", amount=11))
    if connection.vendor != "sqlite":  # where the sweep has to wait
        sweep()
    amounts = dict(lines("po_number", "ordered_amount"))
    assert amounts == {
        "PO1": 11,
        "PO2": 11,
        "PO3": 11,
        number: 7,
    }
    assert Line._base_manager.count() == 3


def test_publishing_adds_no_product_and_takes_as_many_queries_for_any_size(account):
    def publishing(size):
        rows = "".join(f"S{size}-{n},B0SIZE{size:02}{n:02},5\n" for n in range(size))
        with CaptureQueriesContext(connection) as captured:
            import_file(f"SKU,ASIN,Available\n{rows}")
        every = [one["sql"] for one in captured]
        locked = next(at for at, sql in enumerate(every) if 'UPDATE "vendor_orders_pool"' in sql)
        return every[locked:]

    _, few, many = map(publishing, (2, 3, 12))  # the first makes the source
    additions = [sql for sql in many if 'INSERT INTO "vendor_orders_product"' in sql]
    assert connection.vendor != "sqlite" or (len(many), additions) == (len(few), [])
