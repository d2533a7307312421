"""Between runs of the job, pages and exports compare only what has changed since its last run."""

from datetime import timedelta

import pytest
import time_machine
from django.db.models import F
from django.utils import timezone

from tests.support import po_exports, remittances
from tests.support.commands import run
from tests.support.deductions import listed, old, remit, shortages
from vendor_invoices.deductions import claims
from vendor_invoices.deductions.shortages import outdated_orders
from vendor_invoices.models import Claim, Invoice, Receivable
from vendor_orders.models import Line, PurchaseOrder

DAY = timedelta(days=1)


@pytest.fixture
def compared(files):
    """A shortage and a claim, which the job has compared again a day after they came."""
    po_exports.load(old(asn=10, received=7, **{"Vendor code": "VNDR1"}))
    remit(files, "1", ("E-1", "45", "PO000001/XAA1/"), ("E-1SC", "-13.50"))
    with time_machine.travel(timezone.now() + DAY):
        run("sync", "deductions")
        yield files


@pytest.mark.parametrize("clock", [DAY, timedelta(), -DAY / 2], ids=["later", "same", "set back"])
def test_a_change_after_the_job_shows_at_once(compared, clock):
    with time_machine.travel(timezone.now() + clock):
        po_exports.load(old(asn=10, received=9, **{"Vendor code": "VNDR1"}))
        assert shortages("short_eaches") == [(1,)]
        remittances.pay(compared, "2", ("E-1SCR", "13.50", timezone.localdate()))
        assert ("shortage_claim", "recovered") in listed("kind", "state")


def test_only_the_job_compares_what_changed_long_ago(compared):
    Line.objects.update(received_eaches=5)
    PurchaseOrder.objects.update(updated_at=F("updated_at") + timedelta(seconds=1))
    assert shortages("short_eaches") == [(3,)]
    run("sync", "deductions")
    assert shortages("short_eaches") == [(5,)]


def test_a_vendor_codes_new_terms_outdate_a_po_that_has_not_changed(compared):
    assert not outdated_orders(timezone.now())
    run("set_vendor_code", "VNDR1", "--account=files", "--case-cost=case")
    assert outdated_orders(timezone.now()).get().number == "PO000001"


@pytest.mark.parametrize("model", [Claim, Receivable, Invoice])
def test_a_claim_is_outdated_by_each_record_that_it_shows(billed, vendor, model):
    remit(vendor, "1", ("INV-7", "207"), ("INV-7SC", "-9"))
    since = timezone.now() + DAY
    assert not claims.outdated(since)
    model.objects.update(updated_at=since)
    assert claims.outdated(since).get().number == "INV-7"
