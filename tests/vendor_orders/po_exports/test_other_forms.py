"""Exports with other headings, and a second day through the commands alone."""

import pytest

from sellerhub.errors import Problem
from tests.support import accounts
from tests.support.commands import run
from tests.support.po_exports import HEADINGS, as_csv, confirmed, lines, row, take_in
from tests.support.purchase_orders import line, place, send, states
from tests.support.workbench import column, stock

pytestmark = pytest.mark.usefixtures("account")


def translated(content):
    header, rest = content.split("\n", 1)
    names = header.strip().split(",")
    unknown = (name if name == "ASIN" else f"Spalte {at}" for at, name in enumerate(names))
    return f"{','.join(unknown)}\n{rest}"


@pytest.mark.parametrize(
    ("requested", "amount", "accepted", "given"),
    [("", 10, " (units)", 48), (" (units)", 120, " (cases)", 4)],
)
def test_each_quantity_is_in_the_unit_of_its_own_heading(requested, amount, accepted, given):
    content = as_csv(confirmed(amount=amount, accepted=given, size=12, total="540.00"))
    content = content.replace("Requested quantity", f"Requested quantity{requested}")
    take_in(content.replace("Accepted quantity", f"Accepted quantity{accepted}"))
    assert lines("ordered_eaches", "amazon_accepted_eaches") == [(120, 48)]


def test_accepted_units_that_are_no_whole_cases_are_refused():
    content = as_csv(confirmed(accepted=50, size=12, total="540.00"))
    with pytest.raises(Problem, match=r"row 2: “50” in Accepted units is not a whole number of"):
        take_in(content.replace("Accepted quantity", "Accepted units"))


def test_a_confirmed_po_without_an_accepted_column_is_pointed_out():
    said = take_in(as_csv(confirmed(), without=["Accepted quantity"]))
    assert "no column gives its accepted quantity" in said


def test_columns_added_at_the_end_of_an_unknown_language_are_ignored():
    take_in(translated(as_csv(confirmed(accepted=4, Notiz="eilig"))))
    assert lines("ordered_eaches", "amazon_accepted_eaches") == [(10, 4)]


@pytest.mark.parametrize("place_", [2, 12, 13, 23])
def test_a_column_inserted_into_an_unknown_language_is_refused(place_):
    cells = confirmed(accepted=4, Notiz="7")
    order = [*HEADINGS[:place_], "Notiz", *HEADINGS[place_:]]
    with pytest.raises(Problem, match=r"no column headed|Delete the columns that were added"):
        take_in(translated(as_csv({name: cells[name] for name in order})))


def test_a_second_day_and_a_connection_through_the_commands(amazon, monkeypatch):
    keys = ("po_number", "ordered_eaches", "amazon_accepted_eaches")
    stock(A=100)
    take_in(as_csv(row("PO1", amount=2, size=12), row("PO2", amount=3, size=12)), "--unit=cases")
    later = as_csv(confirmed("PO1", amount=2, accepted=1, size=12), row("PO2", amount=4, size=12))
    take_in(later, "--unit=cases")
    assert lines(*keys) == [("PO1", 24, 12), ("PO2", 48, None)]
    assert column("promised") == {"A": 12}
    given = accounts.credentials(amazon, "vendor", accounts.VENDOR_ID)
    for name, value in accounts.variables(given).items():
        monkeypatch.setenv(name, value)
    run("add_account", "files", "--kind=vendor", "--region=na")
    place(amazon, "PO2", [line(1, 4, case_size=12)])
    run("sync", "po-created", "po-status")
    run("acknowledge", "--send")
    send()
    assert states() == ["confirmed"]
    assert lines(*keys) == [("PO1", 24, 12), ("PO2", 48, 48)]
    assert column("promised") == {"A": 60}
