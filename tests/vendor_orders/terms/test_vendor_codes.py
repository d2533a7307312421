"""Setting a vendor code's terms, by command and by page."""

from decimal import Decimal

import pytest

from sellerhub.errors import Problem
from sellerhub.staff.models import AuditEntry
from tests.support.commands import run
from tests.support.pages import fields_of, text_of
from tests.support.purchase_orders import stored
from vendor_orders.models import VendorCode


def set_code(*options, code="acme1"):
    return run("set_vendor_code", code, "--account=factory", *options)


def typed(client, url, **values):
    """What a browser would post, with no radio button ticked unless it is given."""
    fields = fields_of(client.get(url))
    return {**fields, "case_cost": fields["initial-case_cost"], **values}


def test_terms_are_set_before_any_po_and_what_is_not_given_stays(vendor):
    set_code("--gs1-prefix=0614141", "--net-days=0", "--tax-type=vat", "--tax-rate=5,5%")
    said = set_code("--ship-from=RENO", "--case-cost=case", "--invoice-prefix=INV-")
    terms = VendorCode.objects.get(code="ACME1")
    assert (terms.gs1_prefix, terms.net_days, terms.ship_from) == ("0614141", 0, "RENO")
    assert (terms.tax_type, terms.tax_rate, terms.case_cost) == ("VAT", Decimal("5.5"), "case")
    assert "No address yet for RENO" in said
    set_code("--ship-from=RENO")
    assert AuditEntry.objects.filter(action="terms_set").count() == 2
    assert "Tax rate: 0%" in set_code("--tax-rate=0")
    assert "Tax rate: not set" in set_code("--tax-rate=")


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ("--gs1-prefix=12a45", "4 to 12 digits"),
        ("--gs1-prefix=1234567890123", "4 to 12 digits"),
        ("--net-days=-1", "--net-days -1"),
        ("--tax-rate=101", "--tax-rate 101"),
        ("--tax-rate=nan", "--tax-rate nan"),
        ("--tax-type=toll", "Use one of VAT"),
        ("--case-cost=box", "Use unit or case"),
    ],
)
def test_a_wrong_term_changes_nothing(option, words, vendor):
    with pytest.raises(Problem, match=words):
        set_code("--ship-from=RENO", option)
    assert not VendorCode.objects.exists()


def test_a_seller_account_has_no_vendor_codes(seller):
    with pytest.raises(Problem, match="not a vendor account"):
        run("set_vendor_code", "A", "--account=shop")


def test_the_choice_for_cases_shows_both_totals_of_a_real_po(order, staff):
    terms = VendorCode(account=stored().account, code=stored().vendor_code)
    url = terms.get_absolute_url()
    assert url in staff.get("/vendor-codes/").text
    page = text_of(staff.get(url))
    assert "orders 3 cases of 12 at a cost of 4.50" in page
    assert "One unit: PO 2JK3S9VC comes to 207.00 USD" in page
    assert "One case: PO 2JK3S9VC comes to 58.50 USD" in page
    assert "With --case-cost case, PO 2JK3S9VC comes to 58.50" in set_code(code=terms.code)
    staff.post(url, typed(staff, url, case_cost="case"))
    assert VendorCode.objects.get().case_cost == "case"
    assert "No PO has the vendor code ACME2" in set_code(code="acme2")


def test_a_page_that_was_left_open_does_not_undo_a_colleagues_change(vendor, staff):
    set_code("--tax-rate=19", "--net-days=30")
    url = VendorCode.objects.get().get_absolute_url()
    fields = typed(staff, url, gs1_prefix="12")
    set_code("--net-days=60", "--tax-rate=7")
    refused = staff.post(url, fields)
    assert "4 to 12 digits" in text_of(refused)
    staff.post(url, {**fields_of(refused), "case_cost": "", "gs1_prefix": "0614141"})
    terms = VendorCode.objects.get()
    assert (terms.gs1_prefix, terms.net_days, terms.tax_rate) == ("0614141", 60, 7)


@pytest.mark.parametrize(
    ("back_to", "is_followed"), [("/products/", True), ("//example.com/", False), ("today", False)]
)
def test_saving_returns_only_to_a_page_of_sellerhub(back_to, is_followed, vendor, staff):
    url = VendorCode(account=vendor, code="A").get_absolute_url()
    reply = staff.post(f"{url}&next={back_to}", typed(staff, url, net_days="30"))
    assert reply.url == (back_to if is_followed else url)
