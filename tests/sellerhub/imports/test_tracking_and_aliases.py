"""Finding, choosing and remembering the columns of tracking files and alias files."""

import tracemalloc

import pytest

from seller_orders.models import Alias, Package
from sellerhub.errors import Problem
from tests.support.pages import fields_of, text_of
from tests.support.seller_orders import accept, hear, order_id, place, upload
from tests.support.workbench import import_file, workbook

ONE, TWO = order_id(1), order_id(2)
TRACKING = "/orders/tracking/"


@pytest.fixture(autouse=True)
def _orders(amazon, queue):
    place(amazon, 1)
    place(amazon, 2)
    hear()


def track(content, *options):
    return import_file(content, *options, command="import_tracking")


def listed(said):
    return [line.split("\t")[1:3] for line in said.splitlines() if "\t" in line]


@pytest.mark.parametrize(
    "content",
    [
        f"Order number,Custom field 2,Tracking,Carrier\n1041,{ONE},A1,UPS\n",
        f"Order id,Sales channel ref,Tracking,Carrier\n,{ONE},A1,UPS\n",
        f"PO,Tracking Carrier,Carrier Tracking Number\n{ONE},UPS,A1\n",
        f"Ref1,Ref2,PackageTrackingNumber,Shipping Provider\n{ONE},{ONE},A1,UPS\n",
        f"Name,Tracking URL,Parcel Tracking No,Tracking Company\n{ONE},http://a/1,A1,UPS\n",
        f"Order,Tracking,Label tracking code,Carrier fee,Carrier used\n{ONE},,A1,4.10,UPS\n",
    ],
)
def test_columns_are_found_by_their_words_and_their_values(content):
    assert listed(track(content)) == [["UPS", "A1"]]


@pytest.mark.parametrize(
    ("heading", "good", "void"),
    [
        ("ShipmentInformationVoidIndicator", "N", "Y"),
        ("Shipment - Voided", "False", "True"),
        ("Void date", "", "2027-01-05"),
        ("Label Status", "Purchased", "Refund Requested"),
        ("refund_status", "", "submitted"),
        ("Refunded?", "No", "Yes"),
        ("Cancelled", "0", "1"),
        ("Void", "-", "*"),
        ("Status", "Versendet", "Storniert"),
        ("Shipment State", "Shipped", "cancelled"),
        ("Remark", "", "VOIDED"),
    ],
)
def test_a_voided_label_is_left_out_and_its_replacement_goes(heading, good, void):
    rows = [(ONE, "A1", good), (TWO, "B1", void), (ONE, "A1", void), (ONE, "A2", good)]
    lines = "".join(f"{order},{number},UPS,In transit,{mark}\n" for order, number, mark in rows)
    said = track(f"Order,Tracking,Carrier,Tracking status,{heading}\n{lines}")
    assert listed(said) == [["UPS", "A2"]]
    assert f"Row 3: “{void}” in {heading} marks the label as void, so B1 is left out." in said
    assert "does not know" not in said


def test_a_tracking_number_that_was_formatted_as_a_number_is_not_sent_so():
    said = track(f"Order,Tracking,Carrier\n{ONE},794698765432.0,FedEx\n")
    assert listed(said) == [["FedEx", "794698765432"]]
    with pytest.raises(Problem, match="is formatted as a number"):
        track(f"Order,Tracking,Carrier\n{ONE},794.698.765.432,FedEx\n")


def test_a_label_voided_after_it_was_confirmed_is_pointed_out():
    track(f"Order,Tracking,Carrier,Void\n{ONE},A1,UPS,N\n", "--confirm")
    said = track(f"Order,Tracking,Carrier,Void\n{ONE},A1,UPS,Y\n", "--confirm")
    assert "but A1 is confirmed already" in said


def test_a_void_row_without_a_number_holds_its_order_back():
    with pytest.raises(Problem, match="gives no tracking number"):
        track(f"Order,Tracking,Carrier,Void\n{ONE},A1,UPS,N\n{ONE},,UPS,Y\n", "--confirm")
    assert not Package.objects.exists()


def test_an_unknown_status_and_the_unused_columns_are_named(staff):
    content = f"Order,Tracking,Carrier,Status,Weight\n{ONE},A1,UPS,Withdrawn,2\n"
    for said in (track(content), text_of(upload(staff, TRACKING, content))):
        assert "Row 2: “Withdrawn” in Status is a status that SellerHub does not know" in said
        assert "Columns not used: Weight." in said


def test_two_columns_of_order_ids_need_a_choice_which_an_import_remembers():
    content = f"Ref 1,Ref 2,Tracking,Carrier\n{ONE},{TWO},A1,UPS\n"
    track(content, "--column", "order=Ref 2")
    with pytest.raises(Problem, match=r"“Ref 1” and “Ref 2” could each.*--column order=HEADING"):
        track(content)
    track(content, "--column", "order=Ref 2", "--confirm")
    assert "1 confirmed already" in track(content)
    assert Package.objects.get().order.order_id == TWO


def test_a_remembered_column_that_is_gone_is_looked_for_again():
    heading = "Order,Tracking,Carrier,A,B"
    track(f"{heading},Flag\n{ONE},A1,UPS,,,N\n", "--column", "void=Flag", "--confirm")
    assert listed(track(f"{heading},Flag\n{TWO},B1,UPS,,,Y\n")) == []
    assert listed(track(f"{heading},Voided\n{TWO},B1,UPS,,,Y\n")) == []


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ("--column=date=Left on", "has no column “Left on”: use one of Order, Tracking, Carrier"),
        ("--column=colour=Order", "ROLE is one of order, tracking"),
        ("--encoding=klingon", "is no encoding"),
    ],
)
def test_a_mistyped_option_is_refused(option, words):
    with pytest.raises(Problem, match=words):
        track(f"Order,Tracking,Carrier\n{ONE},A1,UPS\n", option)


def test_the_page_changes_the_columns_and_the_encoding_and_remembers_them(staff):
    content = f"Order,Label,Firm\n{ONE},A1,Почта\n".encode("cp1251")
    page = upload(staff, TRACKING, content)
    assert "no column headed “Tracking number”" in text_of(page)
    for choice in (
        {"column_tracking": "Label"},
        {"column_carrier": "Firm"},
        {"encoding": "cp1251"},
    ):
        page = staff.post(TRACKING, {**fields_of(page), **choice, "action": "preview"})
    assert not Package.objects.exists()
    accept(staff, page)
    assert str(Package.objects.get()) == "Почта A1"
    later = f"Order,Label,Firm\n{TWO},B1,Почта\n".encode("cp1251")
    assert listed(track(later)) == [["Почта", "B1"]]


def test_aliases_take_a_sheet_and_a_column():
    sheets = {name: [["Order", "Ours"], [ONE, f"{name}-1"]] for name in ("May", "June")}
    options = ["--sheet", "June", "--column", "alias=Ours"]
    import_file(workbook(**sheets), *options, command="import_aliases")
    assert Alias.objects.get().code == "JUNE-1"


@pytest.mark.parametrize(
    ("command", "limit"),
    [("import_tracking", "10,000"), ("import_aliases", "10,000"), ("import_stock", "100,000")],
)
def test_a_file_past_the_limit_is_refused_before_its_rows_are_held(command, limit):
    content = b"Order,Tracking,SKU,Qty\n" + b"a,1\n" * 1_000_000
    tracemalloc.start()
    with pytest.raises(Problem, match=f"more than {limit} rows"):
        import_file(content, command=command)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 40 * 2**20
