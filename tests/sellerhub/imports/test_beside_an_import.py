"""What other work meets on SQLite while an import runs, or after one was killed."""

import pytest
from django.db import OperationalError, connection
from django.utils import timezone

from sellerhub.imports import hiding, staging
from sellerhub.imports.models import HiddenRange
from sellerhub.upkeep.backups import archive, loading, saving
from sellerhub.upkeep.management.commands import migrate
from tests.support import accounts
from tests.support.commands import run
from tests.support.imports import just_before_publishing
from tests.support.pages import text_of
from tests.support.remittances import pay
from tests.support.workbench import column, stock
from vendor_invoices.deductions import refreshing
from vendor_invoices.models import Deduction, Invoice, Payment, Receivable
from vendor_orders.models import Product
from vendor_shipments.models import Shipment

pytestmark = [
    pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL hides nothing"),
    pytest.mark.django_db,
]


@pytest.fixture
def account(monkeypatch):
    monkeypatch.setattr(hiding, "WAIT_SECONDS", 0)
    account = accounts.offline("files", "vendor", "")
    stock(A=10)
    return account


def leave_hidden():
    hiding.hide(Product, Product.objects.values_list("pk", flat=True))


def test_an_edit_does_not_wait_for_ever_for_an_import_that_hangs(account, staff):
    staff.raise_request_exception = False
    url = Product.objects.get().get_absolute_url()
    with hiding.no_imports():
        assert staff.post(url, {"action": "count", "units": 3}).status_code == 503
    assert column("available") == {"A": 10}


def test_an_edit_of_a_product_that_an_undo_removed_meanwhile_says_so(account, staff, monkeypatch):
    url = Product.objects.get().get_absolute_url()
    monkeypatch.setattr(hiding, "delete_hidden", lambda: Product.objects.all().delete())
    page = staff.post(url, {"action": "count", "units": 3}, follow=True)
    assert "Nothing was stored" in text_of(page)


def test_a_restore_does_not_begin_during_an_import(account, monkeypatch, tmp_path):
    monkeypatch.setattr(archive, "verify", lambda _: archive.Header("", timezone.now(), []))
    with hiding.no_imports(), pytest.raises(OperationalError, match="waiting for an import"):
        loading.restore(tmp_path / "backup", overwrite=False, progress=print)


def test_the_retention_job_deletes_hidden_rows_unless_an_import_is_under_way(account):
    leave_hidden()
    with hiding.no_imports():
        run("sync", "retention")
    assert Product._base_manager.count() == 1
    run("sync", "retention")
    assert not Product._base_manager.exists()
    assert not HiddenRange.objects.exists()


def test_an_upgrade_leaves_no_id_hidden(account, monkeypatch):
    leave_hidden()
    monkeypatch.setattr(migrate.MigrationExecutor, "migration_plan", lambda *_: ["one"])
    monkeypatch.setattr(migrate.migrate.Command, "handle", lambda *_, **__: None)
    monkeypatch.setattr(saving, "safety_copy", str)
    run("migrate")
    assert not HiddenRange.objects.exists()


def test_a_payment_is_not_stored_without_a_balance_that_was_pruned_meanwhile(account):
    pay(account, "1", ("A", "9"))
    with just_before_publishing(Receivable.objects.all().delete), pytest.raises(staging.Overtaken):
        pay(account, "2", ("A", "1"))
    assert Payment._base_manager.count() == 1


def test_a_claim_is_worked_out_again_though_its_invoice_changed_during_the_import(account):
    def change_the_invoice():
        Invoice.objects.update(updated_at=timezone.now())
        refreshing.catch_up()

    shipment = Shipment.objects.create(account=account, identifier="S1")
    Invoice.objects.create(account=account, shipment=shipment, number="A", key="A")
    pay(account, "1", ("A", "9"), ("ASC", "-5"))
    with just_before_publishing(change_the_invoice):
        pay(account, "2", ("ASCR", "2"))
    refreshing.catch_up()
    assert Deduction.objects.get().value == 3
