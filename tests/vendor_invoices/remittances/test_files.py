"""Reading remittances as Vendor Central gives them, and as spreadsheets save them again."""

import json
import re
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest
from django.core.management import CommandError
from openpyxl import Workbook

from sellerhub.errors import Problem
from tests.support import accounts
from tests.support.commands import export, run
from tests.support.remittances import as_csv
from vendor_invoices.models import Payment

CASES = Path(__file__).parents[2] / "cases" / "remittances"
EXPECTED = json.loads((CASES / "expected.json").read_text())
ADVICE = (CASES / "emailed_advice_pasted.csv").read_text()
FIGURES = ("paid", "shortage_claimed", "price_claimed")
REFUSAL = (Problem, CommandError)


def total(amount="90.00", number="41", day="03/18/2026", currency="USD"):
    return number, day, currency, amount


ROWS = [("41", "A-1", "100.00"), ("41", "A-1SC", "-10.00")]


@pytest.fixture
def take(account, tmp_path):
    def take(content, *options):
        (path := tmp_path / "payments.csv").write_text(content)
        return run("import_remittance", path, "--account=factory", *options)

    return take


def paid():
    return {row["invoice_number"]: row["paid"] for row in export("receivables")}


@pytest.mark.parametrize("name", EXPECTED)
def test_each_case_gives_its_result(account, name):
    case = EXPECTED[name]
    for file in filter(None, [case.get("after"), name, name]):
        run("import_remittance", CASES / file, "--account=factory")
    rows, others = export("receivables"), export("adjustments")
    found = {row["invoice_number"]: {key: row[key] for key in FIGURES} for row in rows}
    assert found == case["invoices"]
    assert sum(Decimal(row["amount"]) for row in others) == Decimal(case["other"])
    assert {row["currency"] for row in rows + others} == {case["currency"]}
    assert {row["invoiced"] for row in rows} == {None}


@pytest.mark.parametrize(
    ("currency", "stated", "first", "second", "net"),
    [
        ("EUR", "1.190,50", "1.200,50 €", "-10,00 €", "1190.50"),
        ("EUR", "1 190,50", "1 200,50", "10,00-", "1190.50"),
        ("USD", "$1,190.50", "$1,200.50*", "($10.00)", "1190.50"),
        ("JPY", "124,000", "¥125,000", "-¥1,000", "124000"),
        ("JPY", "124.000", "125.000", "(1.000)", "124000"),
    ],
)
@pytest.mark.parametrize("separator", ",;")
def test_amounts_in_other_forms(take, currency, stated, first, second, net, separator):
    rows = [("41", "A-1", first), ("41", "A1-SC", second)]
    take(as_csv([total(stated, currency=currency)], rows, separator))
    assert paid() == {"A-1": net}


@pytest.mark.parametrize(
    ("totals", "rows", "message"),
    [
        ([total("90.01")], ROWS, "payment 41 add up to 90.00 USD, but its total is 90.01 USD"),
        ([total(), total("5.00", "42")], ROWS, "payment 42 add up to 0.00 USD"),
        ([total()], [*ROWS, ("42", "B", "1.00")], "“42” in Payment Number is a payment with no"),
        ([], ROWS, "states no payment's total"),
        ([total(), total("1.00")], ROWS, "is there twice"),
        ([total(number="4.1E+11")], ROWS, "what a spreadsheet made"),
        ([total()], [("41", "1.23457E+15", "90.00")], "what a spreadsheet made"),
        ([total()], [*ROWS, ("41", "B", "")], "is not an amount"),
        ([total(day="soon")], ROWS, "is not a date"),
        ([total(currency="")], ROWS, "is not a currency"),
    ],
)
def test_a_faulty_file_is_refused_whole(take, totals, rows, message):
    with pytest.raises(REFUSAL, match=message):
        take(as_csv(totals, rows))
    assert not Payment.objects.exists()


def test_a_payment_that_differs_from_its_stored_copy_is_refused(take):
    take(as_csv([total()], ROWS))
    assert "1 already imported" in take(as_csv([total(number="0041")], ROWS[::-1]))
    with pytest.raises(REFUSAL, match="payment 41 came before"):
        take(as_csv([total()], [("41", "B", "90.00")]))
    assert paid() == {"A-1": "90.00"}


def test_a_year_of_payments_stands_above_the_rows(take):
    numbers = [str(number) for number in range(1, 301)]
    take(as_csv([total("1.00", one) for one in numbers], [(one, "A", "1.00") for one in numbers]))
    assert paid() == {"A": "300.00"}


def test_two_advices_in_one_sheet_are_two_payments(take):
    take(ADVICE + ADVICE.replace("410000555", "410000556"))
    assert paid() == {"A-0731": "4280.00", "A-0732": "1248.00"}


def test_an_advice_may_have_each_label_and_its_value_in_one_cell(take):
    take(re.sub(r'(?m)^(Payment [a-z]+:),"?(.*?)"?,,,,$', r'"\1 \2"', ADVICE))
    assert paid() == {"A-0731": "2140.00", "A-0732": "624.00"}


def test_a_deduction_under_an_agreement_is_no_invoice_even_if_it_names_a_po(take):
    take(ADVICE.replace("Co-op", "3HH7J8KL/XAA1/"))
    assert [row["kind"] for row in export("adjustments")] == ["coop", "chargeback"]


def test_a_workbook_with_real_numbers_and_its_totals_on_another_sheet(account, tmp_path):
    book = Workbook()
    book.active.append(["Payment Number", "Payment Date", "Currency", "Payment Amount"])
    book.active.append([410000101.0, date(2026, 3, 4), "USD", 0.1 + 0.2])
    rows = book.create_sheet("Invoices")
    rows.append(["Payment Number", "Invoice Number", "Amount Paid"])
    rows.append([410000101, 123, 0.4])
    rows.append(["410000101", "000123SC", -0.1])
    rows.append(["Total", None, 0.3])
    book.save(tmp_path / "payments.xlsx")
    run("import_remittance", tmp_path / "payments.xlsx", "--account=factory")
    assert paid() == {"000123": "0.30"}


def test_dates_follow_the_currency_with_a_note_unless_the_order_is_given(take):
    assert "are read month first" in take(as_csv([total(day="03/04/2026")], ROWS))
    other = as_csv([total("1.00", "42", "03/04/2026")], [("42", "B", "1.00")])
    assert "are read" not in take(other, "--date-order=day-first")
    assert [row["paid_on"] for row in export("payments")] == ["2026-03-04", "2026-04-03"]


def test_a_seller_gets_no_remittances(db):
    accounts.offline()
    with pytest.raises(REFUSAL, match="only vendors"):
        run("import_remittance", CASES / "us_payments.xlsx", "--account=shop")
