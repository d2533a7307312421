"""What payments add up to, in any order, and what that says about an invoice."""

from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.db import transaction
from django.utils import timezone
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.support.commands import export
from tests.support.pages import queries
from tests.support.remittances import DAY, advice, pay
from tests.support.waiting import at_once
from vendor_invoices.deductions import refreshing
from vendor_invoices.deductions.queries import with_exact_id
from vendor_invoices.models import Claim, Payment, PaymentRow, Receivable, UsedNumber
from vendor_invoices.models.deductions import Deduction
from vendor_invoices.remittances import references, retention, storing

CHAINS = ["", "SC", "-SC", "SCR", "SCRSC", "PC", "PCR", "SCRPC"]
ROW = st.tuples(
    st.builds(str.__add__, st.sampled_from(["A-1", "A1", "B"]), st.sampled_from(CHAINS))
    | st.sampled_from(["7001-20260131", "1VCBSINV", "1VCBSINVR"]),
    st.decimals(-500, 500, places=2),
)


def balances():
    volatile = {"id", "account_id", "receivable_id", "created_at", "updated_at"}
    rows = [*Receivable.objects.values(), *Claim.objects.remitted().values()]
    return sorted(repr([row[name] for name in row if name not in volatile]) for row in rows)


def figures():
    return list(Claim.objects.values_list("pk", "amount", "deducted", "recovered"))


@pytest.mark.parametrize(
    ("reference", "description", "kind", "number"),
    [
        ("INV-1SCRSCRSC", "", "shortage", "INV-1"),
        ("INV-1-SC", "", "shortage", "INV-1"),
        ("INV-1SCRPC", "", "price", "INV-1"),
        ("TR1PCRI", "", "price", "TR1"),
        ("SC", "", "invoice", "SC"),
        ("SC100R", "Shortage Claim", "invoice", "SC100R"),
        ("1_PROVISION FOR RECEIVABLER", "", "provision", "1_PROVISION FOR RECEIVABLE"),
        ("1_PROVISION_FOR_AGED_RECEIVABLE", "", "provision", "1_PROVISION_FOR_AGED_RECEIVABLE"),
        ("88VCBSINVR", "", "chargeback", "88VCBSINV"),
        ("7001-20260131", "Co-op", "coop", "7001-20260131"),
        ("2026-00000017", "5AA1B2CD/XAA1/", "invoice", "2026-00000017"),
    ],
)
def test_what_a_reference_says(reference, description, kind, number):
    assert references.classify(reference, description) == (kind, number)


@settings(max_examples=20, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.lists(st.lists(ROW, min_size=1, max_size=5), min_size=1, max_size=4), st.data())
def test_no_order_or_overlap_of_files_changes_a_balance(account, drawn, data):
    payments = [advice(str(at), *rows, on=DAY + timedelta(at)) for at, rows in enumerate(drawn)]
    some = st.lists(st.sampled_from(payments), unique_by=id)
    files = [*data.draw(st.lists(some, max_size=3)), *([one] for one in payments)]
    results = []
    for order in ([payments], data.draw(st.permutations(files))):
        with transaction.atomic():
            for file in order:
                storing.apply(account, file, name="file", user=None)
            results.append(balances())
            amounts = [row["paid"] for row in export("receivables")]
            amounts += [row["amount"] for row in export("adjustments")]
            assert sum(map(Decimal, amounts)) == sum(one.total for one in payments)
            transaction.set_rollback(True)
    assert results[0] == results[1]


@pytest.mark.parametrize("step", [1, -1])
def test_a_number_that_lost_its_zeros_or_looks_like_an_agreement_is_one_invoice(account, step):
    first = ("1", ("123", "900"), ("123SCR", "60"), ("2026-00000017", "50"))
    second = ("2", ("000123SC", "-100"), ("2026-00000017PC", "-5"))
    for payment in [first, second][::step]:
        pay(account, *payment)
    paid = {row["invoice_number"]: row["paid"] for row in export("receivables")}
    assert (paid, export("adjustments")) == ({"000123": "860.00", "2026-00000017": "45.00"}, [])
    assert Claim.objects.get(kind="shortage").recovered == 60
    refreshing.catch_up()
    assert Deduction.objects.get(with_exact_id("000123SC")).value == 40


def test_a_claim_keeps_its_row_through_reversal_removal_and_a_new_import(account, user):
    pay(account, "1", ("A", "900"), ("ASC", "-360"))
    pk = Claim.objects.open().get().pk
    pay(account, "2", ("ASCR", "360"), ("ASCRSC", "-120"))
    assert figures() == [(pk, 120, 360, 240)]
    pay(account, "3", ("ASCRSCR", "120"))
    assert figures() == [(pk, 0, 360, 360)]
    for payment in list(Payment.objects.all()):
        storing.remove(payment, user=user)
    assert balances() == []
    pay(account, "1", ("A", "900"), ("ASC", "-360"))
    assert figures() == [(pk, 360, 360, 0)]
    assert UsedNumber.objects.get().key == "A"


@pytest.mark.parametrize("voided", [(True, False), (False, True), (True, True)])
def test_a_voided_payment_counts_for_nothing_whichever_file_comes_first(account, voided):
    for void in voided:
        pay(account, "1", ("A", "900"), void=void)
    assert balances() == []
    assert Payment.objects.get().is_void


def test_more_rows_take_no_more_queries(account):
    def rows(count):
        return [(f"A{count}-{at}{end}", "1") for at in range(count) for end in ("", "SC")]

    few = queries(lambda: pay(account, "1", *rows(1)))
    assert queries(lambda: pay(account, "2", *rows(20))) == few


def test_pruning_takes_a_number_whole_and_spares_open_claims(account):
    rows = [("OPEN", "9"), ("OPENSC", "-1"), ("DONE", "5"), ("LATE", "4"), ("LATESC", "-2")]
    pay(account, "1", *rows)
    pay(account, "2", ("DONESC", "-1"), ("DONESCR", "1"))
    pay(account, "3", ("LATESCR", "2"), on=date(2099, 1, 1))
    for rule in retention.RULES:
        rule.remove(rule.expired(timezone.now() + timedelta(days=1)))
    assert dict(Receivable.objects.values_list("key", "paid")) == {"OPEN": 8, "LATE": 4}
    assert set(Payment.objects.values_list("number", flat=True)) == {"1", "3"}
    assert pay(account, "1", *rows).known


@pytest.mark.postgresql
@pytest.mark.django_db(transaction=True)
def test_imports_at_once_count_a_payment_once(account):
    def take(own):
        payments = [advice("1", ("A", "900")), advice(own, ("ASC", "-10"))]
        return lambda: len(storing.apply(account, payments, name="file", user=None).new)

    assert sorted(at_once(take("2"), take("3"), take("4"))) == [1, 1, 2]
    assert PaymentRow.objects.count() == 4
    assert Receivable.objects.get().paid == 870
