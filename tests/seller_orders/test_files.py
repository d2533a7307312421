"""Tracking files and alias files, as people save them."""

import io
from datetime import UTC, datetime, timedelta

import openpyxl
import pytest
import time_machine

from seller_orders.models import Alias, Package, Scan
from seller_orders.shipments import tracking_file
from sellerhub.errors import Problem
from sellerhub.sheets import reading
from tests.support.commands import run
from tests.support.pages import queries, text_of
from tests.support.seller_orders import (
    accept,
    alerts,
    catch_up,
    hear,
    order_id,
    place,
    requested,
    scan,
    send,
    states,
    upload,
)

pytestmark = pytest.mark.usefixtures("queue")
TRACKING, ALIASES = "/orders/tracking/", "/scan/aliases/"
ONE, TWO, THREE = (order_id(number) for number in (1, 2, 3))


def workbook(*rows):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(out)
    return out.getvalue()


def packages():
    rows = Package.objects.order_by("pk")
    return [(one.order.order_id, str(one), list(one.quantities.values())) for one in rows]


@pytest.mark.parametrize(
    "content",
    [
        f"Order id,Tracking number,Carrier\n{ONE},794698765432,FedEx\n",
        f"\ufeffVersand;;\r\n\r\nBestellnummer;Sendungsnummer;Carrier\r\n"
        f" {ONE} ;7946 9876 5432;fedex",
        f"Carrier\tOrder #\tTracking #\nFED EX\t{ONE}\t794698765432\n".encode("utf-16"),
        "order-id\torder-item-id\tquantity\tcarrier-code\tcarrier-name\ttracking-number\n"
        f"{ONE}\t10000001\t2\tOther\tFederal Express\t794698765432\n",
        workbook(["Order", "Tracking", "Courier", "Qty"], [ONE, 794698765432, "FedEx", 2.0]),
    ],
    ids=["clean", "german", "utf-16", "amazon's template", "workbook"],
)
def test_every_form_of_a_file_gives_the_same_package(content, amazon, staff):
    place(amazon, quantity=2)
    hear()
    preview = upload(staff, TRACKING, content)
    assert ("Confirm 1 order" in text_of(preview), packages()) == (True, [])
    accept(staff, preview)
    assert packages() == [(ONE, "FedEx 794698765432", [2])]


def test_a_file_ships_several_packages_and_the_same_file_again_ships_nothing(amazon, staff):
    order = place(amazon, skus=("TENT", "LAMP"), quantity=2)
    hear()
    content = f"Order,Tracking,SKU,Qty\n{ONE},A1,tent,2\n{ONE},A1,LAMP,1\n{ONE},B1,LAMP,1\n"
    preview = upload(staff, TRACKING, content, carrier="dhl")
    accept(staff, preview)
    accept(staff, preview)
    send()
    assert packages() == [(ONE, "DHL A1", [2, 1]), (ONE, "DHL B1", [1])]
    assert (states("shipment"), order.status) == (["confirmed"] * 2, "Shipped")
    assert "not sent again: 1 order" in text_of(upload(staff, TRACKING, content, carrier="dhl"))


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (f"{TWO},9.40011E+21,,,", "Row 3: “9.40011E+21” in Tracking is what a spreadsheet made"),
        (f"{TWO},,,,", "Row 3: it has no tracking number"),
        ("1042,B1,,,", "Row 3: “1042” in Order is no Amazon order id"),
        (f"{order_id(9)},B1,,,", "SellerHub does not know it"),
        (f"{TWO},B1,STOVE,1,", "“STOVE” is not in it. It has TENT, LAMP"),
        (f"{TWO},B1,TENT,5,", "5 of TENT, with 1 left"),
        (f"{TWO},B1,TENT,0.5,", "no whole number"),
        (f"{TWO},B1,TENT,#REF!,", "no whole number"),
        (f"{TWO},Not shipped,,,", "“Not shipped” in Tracking is no tracking number"),
        (f"{TWO},**1Z9**,,,", "is no tracking number"),
        (f"{TWO},#REF!,,,", "it has no tracking number"),
        (f'{TWO},"B\nC",,,', "is not one number"),
        (f"{TWO},794698765432 794698765433,,,", "is not one number"),
        (f"{TWO},B1,TENT,0,", "The package is empty"),
        (f"{TWO},B1,,,\n{TWO},C1,,,", f"Rows 3, 4, order {TWO}: It is not clear what is in each"),
        (f"{TWO},B1,TENT,1,\n{TWO},B1,LAMP,x,", "waits until all its rows are right"),
        (f"{TWO},B1,,,soon", "is no clear date"),
        (f"{TWO},B1,,,2099-01-01", "still to come"),
        (f"{TWO},B1,,,2001-01-01", "before it was bought"),
        (f"{THREE},B1,,,", f"Row 3, order {THREE}: The buyer asks to cancel it. Pull the parcel"),
    ],
)
def test_a_bad_row_is_named_and_the_good_ones_go(rows, words, amazon, staff):
    place(amazon, 1)
    place(amazon, 2, skus=("TENT", "LAMP"))
    requested(amazon, 3)
    content = f"Order,Tracking,SKU,Qty,Ship date\n{ONE},A1,,,\n{rows}\n"
    preview = upload(staff, TRACKING, content, carrier="UPS")
    assert words in text_of(preview)
    accept(staff, preview)
    assert packages() == [(ONE, "UPS A1", [1])]


@pytest.mark.parametrize(
    ("address", "content", "words"),
    [
        (TRACKING, f"Order,Tracking\n{ONE},A1\n", "name the carrier"),
        (TRACKING, "Name,Street\nA,B\n", "no column headed"),
        (TRACKING, b"%PDF-1.7", "not a table"),
        (ALIASES, f"Order id,Buyer\n{ONE},A1\n", "no column headed “Tracking number”"),
        (ALIASES, b"", "empty"),
    ],
)
def test_a_file_that_cannot_be_used_says_why(address, content, words, staff):
    assert words in text_of(upload(staff, address, content))


def test_a_label_that_was_voided_ships_nothing(amazon, staff):
    place(amazon, 1)
    place(amazon, 2)
    hear()
    content = f"Order,Tracking,Void indicator\n{ONE},A1,N\n{TWO},B1,N\n{TWO},B1,Y\n"
    preview = upload(staff, TRACKING, content, carrier="UPS")
    assert "Row 4: “Y” in Void indicator marks the label as void" in text_of(preview)
    accept(staff, preview)
    assert packages() == [(ONE, "UPS A1", [1])]


def test_a_request_between_the_preview_and_the_click_stops_that_order(amazon, staff):
    order = place(amazon)
    hear()
    preview = upload(staff, TRACKING, f"Order,Tracking\n{ONE},A1\n", carrier="UPS")
    amazon.seller.ask_to_cancel(order)
    hear()
    assert ("The buyer asks to cancel it" in accept(staff, preview), packages()) == (True, [])
    assert "upload the file again" in text_of(staff.post(TRACKING, {"lines": "x"}))


def test_no_row_of_a_preview_costs_a_query(amazon, staff):
    def preview(total):
        rows = "".join(f"{order_id(number)},T{number}\n" for number in range(total))
        return queries(lambda: upload(staff, TRACKING, f"Order,Tracking\n{rows}", carrier="UPS"))

    for number in range(8):
        place(amazon, number)
    hear()
    assert preview(2) == preview(8)


@pytest.mark.parametrize(
    ("text", "day"), [("03/02/2027", "2027-02-03"), ("2/3/27", "2027-02-03"), ("05/06/2027", "")]
)
def test_a_ship_date_that_reads_two_ways_is_the_recent_one_or_an_error(text, day):
    content = f"Order,Tracking,Ship date\n{ONE},A1,{text}\n".encode()
    table = reading.read(content, name="file", kind=tracking_file.KIND)
    with time_machine.travel(datetime(2027, 2, 4, tzinfo=UTC)):
        (line,) = tracking_file.read(table, carrier="UPS").lines
    assert (line.day, bool(line.error)) == (day, not day)


def test_aliases_are_previewed_and_a_number_used_again_moves(amazon, staff):
    requested(amazon, 1)
    place(amazon, 2)
    catch_up()
    content = f"Order number;Amazon order ID;Tracking\nso-1;{ONE};1z 01\n;{TWO};\nso-3;{THREE};\n"
    preview = upload(staff, ALIASES, content)
    assert "Row 3: it has no alias" in text_of(preview)
    assert ("does not know the order yet" in text_of(preview), Alias.objects.count()) == (True, 0)
    accept(staff, preview)
    assert [scan(staff, code)[0] for code in ("SO-1", "1Z01", "SO-3")] == [
        "stop",
        "stop",
        "not_sure",
    ]
    assert ONE in text_of(staff.get("/search/", {"q": "1z 01"}, follow=True))
    preview = upload(staff, ALIASES, f"Order,Alias\n{TWO},SO-1\n")
    assert f"Until now it meant {ONE}" in text_of(preview)
    accept(staff, preview)
    assert scan(staff, "SO-1")[0] == "ok"


def test_a_parcel_scanned_before_its_alias_was_known_counts_as_packed(amazon, staff):
    scan(staff, "WH-1")
    accept(staff, upload(staff, ALIASES, f"Order,Alias\n{ONE},WH-1\n{TWO},WH-1\n"))
    requested(amazon, 1, 2)
    assert ["pull it" in text for text in alerts("cancel_request")] == [True, True]


def test_an_old_scan_of_a_number_that_is_used_again_was_of_another_parcel(staff):
    scan(staff, "WH-1")
    Scan.objects.update(at=datetime.now(UTC) - timedelta(days=30))
    accept(staff, upload(staff, ALIASES, f"Order,Alias\n{ONE},WH-1\n"))
    assert (Alias.objects.count(), Scan.objects.get().order_id) == (1, "")


def test_the_commands_do_the_same_and_fail_on_a_bad_row(amazon, tmp_path):
    place(amazon)
    hear()
    file = tmp_path / "labels.csv"
    file.write_text(f"Order,Tracking,Carrier\n{ONE},A1,UPS\n")
    assert (f"{ONE}\tUPS\tA" in run("import_tracking", file), packages()) == (True, [])
    assert "Put in the outbox: 1 order" in run("import_tracking", file, "--confirm")
    file.write_text(f"Order,Tracking\n{ONE},A1\nTotal,1\n")
    with pytest.raises(Problem, match="Row 3"):
        run("import_aliases", file)
    assert Alias.objects.get().code == "A1"


def test_a_double_click_on_confirm_says_that_the_orders_were_confirmed_already(amazon, staff):
    place(amazon, 1)
    place(amazon, 2)
    hear()
    preview = upload(staff, TRACKING, f"Order,Tracking\n{ONE},A1\n{TWO},B1\n", carrier="UPS")
    assert "Confirming 2 orders" in accept(staff, preview)
    again = accept(staff, preview)
    assert "Confirming" not in again
    assert "Already confirmed or sending, and not sent again: 2 orders" in again
    assert len(packages()) == 2


def test_a_confirm_that_sends_nothing_announces_no_success(amazon, staff):
    order = place(amazon)
    hear()
    preview = upload(staff, TRACKING, f"Order,Tracking\n{ONE},A1\n", carrier="UPS")
    amazon.seller.ask_to_cancel(order)
    hear()
    page = accept(staff, preview)
    assert "Confirming" not in page
    assert "Nothing was sent" in page


def test_a_double_click_on_import_says_that_the_aliases_are_known_already(staff):
    preview = upload(staff, ALIASES, f"Order,Alias\n{ONE},WH-1\n")
    assert "Imported 1 alias" in accept(staff, preview)
    again = accept(staff, preview)
    assert "Imported" not in again
    assert "Known already: 1 alias" in again


@pytest.mark.parametrize("address", [TRACKING, ALIASES])
def test_a_file_of_headings_alone_says_that_it_has_no_rows(address, staff):
    assert "no rows" in text_of(upload(staff, address, "Order,Tracking,Carrier\n"))


def test_a_placeholder_in_an_alias_file_is_no_alias(staff):
    content = f"Order,Tracking,Alias\n{ONE},pending,WH-1\n{TWO},Not shipped,WH-2\n"
    accept(staff, upload(staff, ALIASES, content))
    assert sorted(Alias.objects.values_list("code", flat=True)) == ["WH-1", "WH-2"]
