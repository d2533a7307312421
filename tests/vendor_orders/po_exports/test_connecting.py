"""POs from an export, once their account is connected to Amazon."""

import pytest
from django.utils import timezone

from sellerhub.outbox.models import Submission
from tests.support import accounts
from tests.support.commands import run
from tests.support.pages import text_of
from tests.support.po_exports import confirmed, download, lines, load, row
from tests.support.purchase_orders import Form, line, place, send, states, stored, sweep
from tests.support.workbench import REVIEW, Opened, column, reviewed, send_all, stock
from vendor_orders.models import Line, PurchaseOrder

pytestmark = pytest.mark.usefixtures("account")


@pytest.fixture
def connect(amazon):
    return lambda: accounts.connected(amazon, "files", "vendor", accounts.VENDOR_ID)


def test_amazons_lines_take_the_place_of_the_exports_with_their_drafts(staff, amazon, connect):
    load(row(product=2, amount=36), row(product=1))
    stock(A=100, B=100)
    Opened(staff, "B").type("PO1", key=1, accept=24).press()
    place(amazon, "PO1", [line(1), line(2, 3, case_size=12)])
    connect()
    sweep()
    assert lines("asin", "ordered_amount", "accepted_eaches") == [
        ("B0TEST0001", 10, None),
        ("B0TEST0002", 3, 24),
    ]
    send_all(staff)
    send()
    assert states() == ["confirmed"]
    assert lines("amazon_accepted_eaches") == [(10,), (24,)]


@pytest.mark.parametrize(
    "amazons",
    [line(1, 24, cost="4.00"), line(1, 2, case_size=12), line(1, 20)],
    ids=["another cost", "no whole cases", "another quantity"],
)
def test_a_downloaded_answer_whose_line_differs_is_kept_and_blocked(
    amazons, staff, amazon, connect
):
    load(row(amount=24))
    stock(A=18)
    download(staff)
    place(amazon, "PO1", [amazons])
    connect()
    sweep()
    assert lines("answer_state") == [("draft",)]
    assert reviewed(staff)["orders"] == []
    assert "set by hand" in text_of(staff.get(REVIEW))


def test_a_line_that_amazon_lacks_goes_and_one_that_the_export_lacked_comes(staff, amazon, connect):
    load(row(product=1), row(product=2))
    stock(A=10, B=10)
    download(staff)
    place(amazon, "PO1", [line(3), line(1)])
    connect()
    sweep()
    assert lines("asin", "accepted_eaches") == [("B0TEST0003", None), ("B0TEST0001", 10)]
    page = text_of(staff.get(stored("PO1").get_absolute_url()))
    assert "B0TEST0002, drafted as 10 accepted" in page


def test_one_asin_twice_is_paired_by_its_quantity(staff, amazon, connect):
    load(row(amount=10), row(amount=4))
    stock(A=100)
    Opened(staff, "A").type("PO1", key=2, accept=1).press()
    place(amazon, "PO1", [line(1, 4), line(1, 10)])
    connect()
    sweep()
    assert lines("ordered_eaches", "accepted_eaches") == [(4, 1), (10, None)]


def test_units_confirmed_in_vendor_central_stay_reserved_once(amazon, connect):
    load(confirmed(amount=36, accepted=24, asn=12))
    stock(A=100)
    place(amazon, "PO1", [line(1, 3, case_size=12)]).answer_elsewhere(timezone.now(), {1: 1})
    connect()
    for job in ("po-created", "po-status"):
        run("sync", job)
        assert lines("amazon_accepted_eaches") == [(24,)]
        assert column("promised") == {"A": 12}  # the other 12 had shipped
        assert not stored("PO1").may_need_answer
    assert Line.objects.get().asn_eaches == 12


def test_a_downloaded_po_that_was_uploaded_is_not_offered_for_sending(staff, amazon, connect):
    load(row())
    stock(A=100)
    download(staff)
    place(amazon, "PO1", [line(1)]).answer_elsewhere(timezone.now())
    connect()
    for job in ("po-created", "po-status"):
        run("sync", job)
        assert reviewed(staff)["orders"] == []
        assert column("promised") == {"A": 10}


def test_a_status_is_not_matched_to_the_exports_line_numbers(amazon, connect):
    load(row(product=2), row(product=1))
    place(amazon, "PO1", [line(1), line(2)]).answer_elsewhere(timezone.now(), {2: 10})
    connect()
    run("sync", "po-status")
    assert lines("amazon_accepted_eaches") == [(None,), (None,)]


def test_an_export_only_adds_its_asn_quantity_to_a_po_from_amazon(amazon, connect):
    place(amazon, "PO1", [line(1)])
    connect()
    sweep()
    assert "Not overwritten" in load(confirmed(amount=99, asn=5), confirmed(product=2))
    assert lines("ordered_eaches", "amazon_accepted_eaches") == [(10, None)]
    assert Line.objects.get().asn_eaches == 5


def test_no_route_sends_a_line_that_came_only_from_an_export(staff, amazon, connect):
    load(row())
    stock(A=100)
    before_connecting = reviewed(staff)
    staff.post(REVIEW, before_connecting)
    connect()
    staff.post(REVIEW, before_connecting)
    assert "came from a PO export" in text_of(staff.get(REVIEW))
    assert "came from a PO export" in text_of(Form(staff, "PO1").accept_all().press("send"))
    assert "came from a PO export" in run("acknowledge", "--send")
    assert not Submission.objects.exists()


def test_a_review_from_before_amazons_lines_came_sends_nothing(staff, amazon, connect):
    load(row())
    stock(A=100)
    before_connecting = reviewed(staff)
    place(amazon, "PO1", [line(1)])
    connect()
    sweep()
    staff.post(REVIEW, before_connecting)
    assert not Submission.objects.exists()


def test_the_outbox_withdraws_an_acknowledgement_of_exported_lines(staff, amazon, connect):
    place(amazon, "PO1", [line(1)])
    connect()
    sweep()
    Form(staff, "PO1").accept_all().press("send")
    PurchaseOrder.objects.update(exported_at=timezone.now())  # no page can bring this about
    send()
    assert states() == ["withdrawn"]


def test_reading_one_po_again_makes_it_ready_to_send(staff, amazon, connect):
    load(row())
    stock(A=100)
    place(amazon, "PO1", [line(1)])
    connect()
    staff.post(f"{stored('PO1').get_absolute_url()}reread/")
    assert len(reviewed(staff)["orders"]) == 1
